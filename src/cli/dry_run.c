#include "cli/dry_run.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "job/memory.h"
#include "job/workload.h"
#include "study/design.h"
#include "study/shares.h"
#include "tempering/simulation.h"

/* ---- A scan ---- */

static int width_of_names(struct workload *workload)
{
    size_t width = 16;
    for (int run = 0; run < workload->count; run++) {
        const size_t length = strlen(workload_settings(workload, run)->name);
        if (length > width) width = length;
    }
    return (int)width;
}

static void list_run(int task, const struct run_settings *run, int width, int ranks, const struct observer *observer)
{
    struct run_paths paths;
    run_paths_init(&paths, run);
    const int working = ranks < run_usable_ranks(run) ? ranks : run_usable_ranks(run);
    double bytes = working * (double)simulation_saving_memory(run, working);
    for (int rank = 0; rank < ranks; rank++) bytes += (double)simulation_memory(run, rank, ranks);
    (void)printf("%4d  %-*s %-9s %12d %9.6g %9.6g %12" PRId64 " %7.0f MB  %s\n", task, width, run->name,
                 UPDATES[run->update].name, run->temperature_count, run->temperatures[0],
                 run->temperatures[run->temperature_count - 1], run->sweeps, ceil(bytes / 1e6), paths.result);
    if (run->surfaces > 0)
        NOTE(observer, "%s: %d kept surfaces for each temperature take %.3g MB, before compression", run->name,
             run->surfaces,
             (double)run->surfaces * run->temperature_count * (double)model_sites(&run->model) * sizeof(int16_t) / 1e6);
    if (bytes > memory_of_node())
        NOTE(observer, "warning: %s needs more memory than this node's %.1f GB", run->name, memory_of_node() / 1e9);
}

static void tell_cpu_time(struct workload *workload, const struct observer *observer)
{
    double seconds = 0;
    bool has_precision = false;
    for (int run = 0; run < workload->count; run++) {
        const struct run_settings *settings = workload_settings(workload, run);
        seconds += workload->tasks[run].share_left * nominal_seconds(settings);
        has_precision |= settings->precision > 0;
    }
    NOTE(observer,
         "The work that is left takes %s %s of CPU time on a typical core near T_c, and more in the rough phase.",
         has_precision ? "at least about" : "about", duration_format(seconds).text);
}

static void tell_usable_ranks(struct workload *workload, const struct observer *observer)
{
    const double work = workload_estimate(workload);
    double usable = 0, longest = 0;
    for (const struct plan_run *run = workload->runs; run < workload->runs + workload->count; run++) {
        usable += plan_usable_ranks(run);
        longest = fmax(longest, run->work / plan_usable_ranks(run));
    }
    const double busy = round(work / longest);
    char balance[96] = "";
    if (busy < usable)
        (void)snprintf(balance, sizeof balance, " Beyond about %.0f, the costliest run sets the time.", busy);
    NOTE(observer,
         "These settings can use %.0f rank%s, one for each copy of each temperature.%s To use more, raise "
         "run.copies before the runs begin.",
         usable, usable == 1 ? "" : "s", balance);
}

static bool is_signalled(void *unused)
{
    (void)unused;
    return stop_signalled() != STOP_NONE;
}

bool dry_run_scan(struct job *job, const struct scan *scan, struct error *error)
{
    const struct observer *observer = job->observer;
    const struct interrupt interrupt = {is_signalled, NULL};
    struct workload workload;
    bool ok = workload_read(&workload, scan->settings, scan->first, scan->end, interrupt, error);
    const int width = ok ? width_of_names(&workload) : 0;
    if (ok)
        (void)printf("%4s  %-*s %-9s %12s %9s %9s %12s %10s  %s\n", "task", width, "run", "update", "temperatures",
                     "from", "to", "sweeps", "memory", "result");
    for (int run = 0; ok && run < workload.count; run++) {
        const struct run_settings *settings = workload_settings(&workload, run);
        list_run(scan->first + run, settings, width, job->world->size, observer);
        if (workload.tasks[run].source)
            NOTE(observer, "%s: would start from %s", settings->name, workload.tasks[run].source);
        ok = interrupt_check(interrupt, error);
    }
    (void)fflush(stdout); /* main looks at ferror */
    if (ok) tell_cpu_time(&workload, observer);
    if (ok) tell_usable_ranks(&workload, observer);
    workload_free(&workload);
    if (ok || error->status != STATUS_STOPPED) return ok;
    job->stopped_by = stop_signalled();
    error_set(error, STATUS_STOPPED, "the dry run was stopped by the signal %s", stop_name(job->stopped_by));
    return false;
}

/* ---- A study ---- */

static void tell_stages(const struct model_study *model, const struct observer *observer)
{
    const struct study_settings *study = &model->settings;
    const struct journal *journal = model->journal;
    const struct model_text name = model_run_name(&study->common.model);
    const int *sizes = design_of(&study->common.model)->search_sizes, stage = journal->stage_count;
    const double budget = 3600 * study->goal.hours;
    double spent = journal_work(journal, stage);
    if (stage > 0)
        NOTE(observer, "%s: its %d stage%s so far come%s to %s", name.text, stage, stage == 1 ? "" : "s",
             stage == 1 ? "s" : "", duration_format(spent).text);
    if (stage == 0 || journal->stages[stage - 1].searches)
        NOTE(observer, "%s: looks for the transition on tori of size %d, %d and %d", name.text, sizes[0], sizes[1],
             sizes[2]);
    while (!shares_are_spent(spent, budget)) {
        spent = shares_next_total(spent, budget);
        const double paid = shares_next_total(spent, budget) == budget ? budget : spent;
        NOTE(observer, "%s: measures with sizes up to about %d, until it has spent %s", name.text,
             design_largest_size(study, journal, paid), duration_format(spent).text);
    }
    if (study->goal.precision > 0)
        NOTE(observer, "%s: stops sooner once the error of %s is %g", name.text, model->target.name,
             study->goal.precision);
}

void dry_run_study(const struct study *study, int first, const struct observer *observer)
{
    double copies = 0;
    (void)printf("%4s  %-20s %-9s %-9s %9s %8s %6s  %s\n", "task", "study", "boundary", "for", "hours", "largest",
                 "stage", "journal");
    for (int i = 0; i < study->count; i++) {
        const struct model_study *model = &study->models[i];
        const struct study_settings *settings = &model->settings;
        const double budget = 3600 * settings->goal.hours;
        char path[PATH_SIZE];
        journal_path(settings, path);
        (void)printf("%4d  %-20s %-9s %-9s %9g %8d %6d  %s\n", first + i, model_run_name(&settings->common.model).text,
                     boundaries_word(study_boundaries(settings, model->journal)), model->target.name,
                     settings->goal.hours, design_largest_size(settings, model->journal, budget),
                     model->journal->stage_count, path);
        copies += design_copies(settings, model->journal, budget);
    }
    (void)fflush(stdout); /* main looks at ferror */
    for (int i = 0; i < study->count; i++) tell_stages(&study->models[i], observer);
    NOTE(observer, "The last stages can use about %.0f ranks, and fill the vector lanes of %.0f.",
         number_round(copies, 2), number_round(ceil(copies / 128), 2));
}
