#include "job/coordinator.h"

#include <math.h>

/* Planning for thousands of runs takes its time, so rank 0 gives it no more than this share of its own. */
static const double PLANNING_SHARE = 0.02;

static const double LEAST_SECONDS_TO_PAUSE = 0.25;

static bool refuse_for_memory(struct coordinator *coordinator, int run, struct error *error)
{
    const struct machine *machine = &coordinator->machine;
    const int usable = plan_usable_ranks(&coordinator->workload.runs[run]);
    const int width = usable < machine->ranks ? usable : machine->ranks;
    double bytes = 0, nodes = 0, most = 0;
    for (int member = 0; member < width; member++) bytes += machine->bytes(machine->context, run, member, width);
    for (int rank = 0; rank < machine->ranks; rank++) {
        nodes += machine->node_of[rank] == rank;
        most = fmax(most, machine->memory[rank]);
    }
    return REFUSE(error,
                  "%s needs %.1f GB of memory on a node that has %.1f GB for it; use more nodes, or lower model.size, "
                  "run.copies or the number of temperatures",
                  workload_settings(&coordinator->workload, run)->name, bytes / width * ceil(width / nodes) / 1e9,
                  most / 1e9);
}

bool coordinator_start(struct coordinator *coordinator, struct error *error)
{
    struct workload *workload = &coordinator->workload;
    if (!plan_create(&coordinator->plan, workload->count, coordinator->machine.ranks, error) ||
        !plan_create(&coordinator->next_plan, workload->count, coordinator->machine.ranks, error))
        return false;
    for (int run = 0; run < workload->count; run++) {
        if (workload->tasks[run].state == TASK_COMPLETE) continue;
        workload->runs[run].work = 1;
        plan_make(&coordinator->plan, workload->runs, workload->count, &coordinator->machine);
        if (coordinator->plan.groups == 0) return refuse_for_memory(coordinator, run, error);
        workload->runs[run].work = 0;
    }
    return true;
}

void coordinator_free(struct coordinator *coordinator)
{
    plan_free(&coordinator->plan);
    plan_free(&coordinator->next_plan);
    workload_free(&coordinator->workload);
}

static void plan_what_is_left(struct coordinator *coordinator, struct plan *plan)
{
    (void)workload_estimate(&coordinator->workload);
    plan_make(plan, coordinator->workload.runs, coordinator->workload.count, &coordinator->machine);
}

void coordinator_plan(struct coordinator *coordinator)
{
    plan_what_is_left(coordinator, &coordinator->plan);
    coordinator->ranks_at_work = coordinator->plan.working_ranks;
    coordinator->seconds_to_pause = LEAST_SECONDS_TO_PAUSE;
    coordinator->idle_share = coordinator->wasted_seconds = 0;
    coordinator->has_news = false;
}

void coordinator_hear(struct coordinator *coordinator, const struct group_report *report)
{
    struct workload *workload = &coordinator->workload;
    if (report->first_run == PLAN_NONE) return;
    for (int run = report->first_run; run != report->run; run = coordinator->plan.next[run])
        workload->tasks[run].state = TASK_COMPLETE;
    const int width = coordinator->plan.width[report->run];
    workload->tasks[report->run].state = report->state;
    workload->tasks[report->run].is_blocked = report->is_blocked;
    if (report->share_left >= 0)
        workload_measure(workload, report->run, width, report->share_left, report->seconds_left);
    if (report->state == TASK_FAILED && coordinator->failure == STATUS_DONE) coordinator->failure = report->failure;
    coordinator->seconds_to_pause = fmax(coordinator->seconds_to_pause, report->seconds_to_pause);
    if (!report->is_last) return;
    coordinator->ranks_at_work -= width;
    coordinator->has_news = true;
}

bool coordinator_wants_new_groups(struct coordinator *coordinator, double now)
{
    if (coordinator->ranks_at_work == 0) return true;
    coordinator->wasted_seconds += coordinator->idle_share * (now - coordinator->last_look);
    coordinator->last_look = now;
    if (coordinator->has_news && now >= coordinator->next_planning) {
        const double began = clock_seconds();
        plan_what_is_left(coordinator, &coordinator->next_plan);
        coordinator->has_news = false;
        coordinator->next_planning = now + (clock_seconds() - began) / PLANNING_SHARE;
        const int could_work = coordinator->next_plan.working_ranks;
        coordinator->idle_share =
            could_work > coordinator->ranks_at_work ? 1 - (double)coordinator->ranks_at_work / could_work : 0;
    }
    return coordinator->wasted_seconds > coordinator->seconds_to_pause;
}

struct scan_progress coordinator_progress(struct coordinator *coordinator)
{
    struct workload *workload = &coordinator->workload;
    const int ranks = coordinator->machine.ranks;
    double seconds = workload_estimate(workload) / ranks, all = 0, left = 0;
    bool is_blocked = false;
    for (int i = 0; i < workload->count; i++) {
        const struct task *task = &workload->tasks[i];
        const struct plan_run *run = &workload->runs[i];
        all += task->guess;
        if (run->work == 0) continue;
        is_blocked |= task->is_blocked;
        left += task->guess * task->share_left;
        seconds = fmax(seconds, run->work / plan_speedup(run, (int)fmin(plan_usable_ranks(run), ranks)));
    }
    return (struct scan_progress){workload->count,
                                  workload_count(workload, TASK_COMPLETE),
                                  workload_count(workload, TASK_RUNNING),
                                  workload_count(workload, TASK_FAILED),
                                  1 - left / all,
                                  seconds,
                                  is_blocked};
}
