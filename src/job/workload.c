#include "job/workload.h"

#include <math.h>
#include <stdlib.h>

#include "settings/copies.h"
#include "tempering/inspection.h"
#include "tempering/simulation.h"
#include "tempering/start_from.h"

/* Seconds on a typical core for the files of one temperature. */
static const double FILES = 0.04;

const struct run_settings *workload_settings(struct workload *workload, int run)
{
    if (workload->cached_run != run) settings_run(workload->settings, workload->first + run, &workload->cached);
    workload->cached_run = run;
    workload->cached.copies = workload->runs[run].copies;
    workload->cached.update = workload->tasks[run].update;
    return &workload->cached;
}

double workload_bytes(void *workload, int run, int member, int width)
{
    const struct run_settings *settings = workload_settings(workload, run);
    struct task *task = &((struct workload *)workload)->tasks[run];
    if (task->saving_width != width) task->saving_bytes = simulation_saving_memory(settings, width);
    task->saving_width = width;
    return (double)(simulation_memory(settings, member, width) + task->saving_bytes);
}

static void read_task(struct task *task, struct plan_run *run, const struct run_settings *settings, double sweeps_done)
{
    const double sweeps =
        (double)settings->warmup + (settings->copies - 1) * run_own_warmup(settings) + run_expected_sweeps(settings);
    *run = (struct plan_run){.copies = settings->copies,
                             .temperatures = settings->temperature_count,
                             .in_lanes = batch_has_lanes(&settings->model, settings->update)};
    *task = (struct task){.update = settings->update, .share_left = fmax(1 - sweeps_done / sweeps, 0)};
    task->guess = sweeps / settings->copies * plan_round_time(run, 1) * (double)model_sites(&settings->model) *
                  UPDATES[settings->update].seconds_per_move;
}

bool workload_read(struct workload *workload, const struct settings *settings, int first, int end,
                   struct interrupt interrupt, struct error *error)
{
    *workload = (struct workload){.settings = settings, .first = first, .count = end - first, .cached_run = -1};
    workload->tasks = calloc((size_t)workload->count, sizeof *workload->tasks);
    workload->runs = calloc((size_t)workload->count, sizeof *workload->runs);
    if (!workload->tasks || !workload->runs) return FAIL(error, "out of memory for the list of runs");
    struct sources sources = {0};
    struct run_settings *own = &workload->cached;
    bool ok = true, has_begun;
    double sweeps_done;
    for (int run = 0; ok && run < workload->count; run++) {
        settings_run(settings, first + run, own);
        ok = interrupt_check(interrupt, error) && inspect_settings(own, &has_begun, &sweeps_done, error);
        if (ok) read_task(&workload->tasks[run], &workload->runs[run], own, sweeps_done);
        if (ok && !has_begun && run_start_kind(own) == START_FROM_PATH)
            ok = start_from_choose(&sources, own, interrupt, &workload->tasks[run].source, error);
    }
    sources_free(&sources);
    return ok;
}

void workload_free(struct workload *workload)
{
    for (int run = 0; workload->tasks && run < workload->count; run++) free(workload->tasks[run].source);
    free(workload->tasks);
    free(workload->runs);
}

int workload_count(const struct workload *workload, enum task_state state)
{
    int count = 0;
    for (int run = 0; run < workload->count; run++) count += workload->tasks[run].state == state;
    return count;
}

void workload_measure(struct workload *workload, int run, int width, double share_left, double seconds_left)
{
    struct task *task = &workload->tasks[run];
    task->share_left = share_left;
    if (share_left > 0 && seconds_left > 0)
        task->slowness = seconds_left * plan_speedup(&workload->runs[run], width) / (share_left * task->guess);
}

/* The geometric mean, so that one run in the rough phase does not set it. */
static double typical_slowness(const struct workload *workload)
{
    double logs = 0, known = 0;
    for (const struct task *task = workload->tasks; task < workload->tasks + workload->count; task++)
        if (task->slowness > 0) {
            logs += log(task->slowness);
            known++;
        }
    return known > 0 ? exp(logs / known) : 1;
}

double workload_estimate(struct workload *workload)
{
    const double typical = typical_slowness(workload);
    double sum = 0;
    for (int i = 0; i < workload->count; i++) {
        const struct task *task = &workload->tasks[i];
        struct plan_run *run = &workload->runs[i];
        const double sampling = task->share_left * task->guess * (task->slowness > 0 ? task->slowness : typical);
        run->work =
            task->state == TASK_COMPLETE || task->state == TASK_FAILED ? 0 : sampling + FILES * run->temperatures;
        sum += run->work;
    }
    return sum;
}
