#include "job/group.h"

#include "store/watchdog.h"
#include "tempering/simulation.h"

/* Seconds between a group's reports, and between looks for the stop file. Rank 0 looks more often than the others,
 * which may be thousands, and which look only because it may be in a long round. */
static const double REPORT_GAP = 0.5, ROOT_LOOK_GAP = 0.05, LOOK_GAP = 2;

/* For giving up a long step and ending the program. */
static const double SECONDS_TO_LEAVE = 1;

struct worker {
    const struct schedule *schedule;
    struct coordinator *coordinator;
    const struct observer *observer;
    struct messages messages;
    struct group_report report; /* how this rank stands */
    bool owes_report;
    double next_report, next_look; /* on clock_seconds */
};

static void take_reason(struct worker *worker, enum stop_reason reason)
{
    if (reason <= worker->report.reason) return;
    worker->report.reason = reason;
    if (reason > messages_order(&worker->messages)) worker->owes_report = true;
}

static void look_for_stop_file(struct worker *worker, double now)
{
    if (now < worker->next_look) return;
    worker->next_look = now + (worker->coordinator ? ROOT_LOOK_GAP : LOOK_GAP);
    if (stop_file_exists(&worker->schedule->paths)) take_reason(worker, STOP_FILE);
}

static bool keeps_watch(const struct worker *worker)
{
    return worker->coordinator || (worker->report.first_run != PLAN_NONE && !worker->report.is_last);
}

static void look_for_stop(struct worker *worker, double now, double seconds_needed)
{
    const struct schedule *schedule = worker->schedule;
    take_reason(worker, messages_order(&worker->messages));
    take_reason(worker, stop_signalled());
    if (!keeps_watch(worker)) return;
    if (now + seconds_needed >= schedule->deadline) take_reason(worker, STOP_TIME_LIMIT);
    watchdog_start(schedule->paths.directory, 0);
    look_for_stop_file(worker, now);
    watchdog_stop();
}

/* The step has its own watchdog, which is left alone. XCPU, USR1 and USR2 ask for a checkpoint before a requeue, so a
 * save goes on through them. */
static bool must_leave(void *context, bool is_saving)
{
    struct worker *worker = context;
    const double now = clock_seconds(), deadline = worker->schedule->deadline;
    const bool is_late = deadline != DEADLINE_AT_ONCE && now + SECONDS_TO_LEAVE >= deadline;
    take_reason(worker, stop_signalled());
    if (is_late) take_reason(worker, STOP_TIME_LIMIT);
    if (keeps_watch(worker)) look_for_stop_file(worker, now);
    return is_late || worker->report.reason >= (is_saving ? STOP_HUP : STOP_XCPU);
}

static void send_report(struct worker *worker, double now)
{
    if (worker->report.state == TASK_RUNNING && now >= worker->next_report) worker->owes_report = true;
    if (!worker->owes_report) return;
    if (worker->coordinator)
        coordinator_hear(worker->coordinator, &worker->report);
    else if (!messages_send_report(&worker->messages, &worker->report))
        return;
    worker->owes_report = false;
    worker->next_report = now + REPORT_GAP;
    if (worker->report.is_last) worker->report.first_run = PLAN_NONE; /* A group ends only once. */
}

static void take_reports(struct worker *worker)
{
    for (struct group_report report; messages_take_report(&worker->messages, &report);) {
        if (worker->coordinator) coordinator_hear(worker->coordinator, &report);
        take_reason(worker, report.reason);
    }
}

static void coordinate(struct worker *worker, double now)
{
    if (coordinator_wants_new_groups(worker->coordinator, now)) take_reason(worker, STOP_REGROUP);
    if (worker->report.reason != STOP_NONE) messages_give_order(&worker->messages, worker->report.reason);
    if (worker->schedule->to_do == 1) return;
    const struct scan_progress progress = coordinator_progress(worker->coordinator);
    worker->observer->show_scan(worker->observer->context, &progress);
}

/* Keeps in touch with the job, and returns any reason to stop. Called often while playing rounds, and after each nap.
 */
static int keep_in_touch(void *context, double seconds_needed)
{
    struct worker *worker = context;
    const double now = clock_seconds();
    worker->report.seconds_to_pause = seconds_needed;
    look_for_stop(worker, now, seconds_needed);
    take_reports(worker);
    send_report(worker, now);
    if (worker->coordinator) coordinate(worker, now);
    return (int)worker->report.reason;
}

static void take_progress(void *context, const struct run_header *header)
{
    struct worker *worker = context;
    worker->report.share_left = 1 - progress_share_done(&header->progress);
    worker->report.seconds_left = progress_rounds_left(&header->progress) * header->progress.seconds_per_round;
    worker->report.is_blocked = header->progress.blocked_by != VERDICT_OK;
    if (worker->schedule->to_do == 1) worker->observer->show_run(worker->observer->context, header);
}

static void begin_report(struct worker *worker, int run, const char *name)
{
    const struct schedule *schedule = worker->schedule;
    worker->report.run = run;
    worker->report.state = TASK_RUNNING;
    worker->report.share_left = worker->report.seconds_left = -1;
    worker->report.is_blocked = false;
    if (schedule->count > 1)
        NOTE(worker->observer, "%s: task %d, of 0 to %d", name, schedule->first + run, schedule->count - 1);
}

/* Collective over the group. True if the run is complete. */
static bool do_run(struct worker *worker, const struct comm *group, int run, bool has_all_the_time)
{
    const struct run_texts *texts = &worker->schedule->texts[run];
    const struct job_hooks job = {worker->observer, take_progress, keep_in_touch, must_leave, worker, texts->source};
    struct run_settings settings = {0};
    struct error error;
    struct outcome outcome = {0};
    bool ok = group->rank != 0 || run_settings_parse(&settings, texts->settings, &error);
    if (group->rank == 0) begin_report(worker, run, settings.name);
    comm_broadcast(group, &settings, sizeof settings);
    ok = comm_agree(group, ok, &error) && simulate(group, &settings, &job, &outcome, &error);
    const enum stop_reason stopped_by = (enum stop_reason)outcome.stopped_by;
    take_reason(worker, stopped_by);
    /* A requeued job would get no further. */
    if (ok && stopped_by == STOP_TIME_LIMIT && !outcome.has_saved && has_all_the_time)
        ok = FAIL(&error, "%s: the time limit is too short to take up the run and save it; raise it, or use more ranks",
                  settings.name);
    if (group->rank == 0) {
        worker->report.state = !ok ? TASK_FAILED : stopped_by ? TASK_WAITING : TASK_COMPLETE;
        worker->report.failure = ok ? STATUS_DONE : error.status;
        if (!ok) NOTE(worker->observer, "terrace: %s", error.message);
    }
    return ok && !stopped_by;
}

static bool may_go_on(struct worker *worker, const struct comm *group)
{
    int reason = keep_in_touch(worker, 0);
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_INT, MPI_MAX, group->mpi);
    take_reason(worker, (enum stop_reason)reason);
    return reason == STOP_NONE;
}

/* The first run starts even if a stop is already asked for, so that every job makes progress. After a failure the rest
 * of the queue is left to the next plan, before which rank 0 sees whether the job can go on at all. */
static void work_through_queue(struct worker *worker, const struct comm *group, int first)
{
    const int *next = worker->schedule->next;
    if (group->rank == 0) worker->report.first_run = first;
    int run = first;
    while (do_run(worker, group, run, run == first && worker->schedule->is_first_plan) && next[run] != PLAN_NONE &&
           may_go_on(worker, group))
        run = next[run];
    if (group->rank == 0) worker->report.is_last = worker->owes_report = true;
}

enum stop_reason group_work(const struct comm *world, struct assignment assignment, const struct schedule *schedule,
                            struct coordinator *coordinator, const struct observer *observer)
{
    struct worker worker = {schedule, coordinator, observer, .report = {.first_run = PLAN_NONE}};
    MPI_Comm mpi;
    messages_open(&worker.messages, world);
    MPI_Comm_split(world->mpi, assignment.first_run == PLAN_NONE ? MPI_UNDEFINED : assignment.first_run,
                   assignment.member, &mpi);
    if (assignment.first_run != PLAN_NONE) {
        const struct comm group = comm_of(mpi);
        work_through_queue(&worker, &group, assignment.first_run);
        MPI_Comm_free(&mpi);
    }
    for (int64_t naps = 0;; comm_nap(naps++)) {
        (void)keep_in_touch(&worker, 0);
        const bool must_send = worker.owes_report && !coordinator && !worker.messages.is_closing;
        if (!must_send && messages_close(&worker.messages)) break;
    }
    /* A reason that was on its way may have reached a rank that had begun to close. */
    int reason = (int)worker.report.reason;
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_INT, MPI_MAX, world->mpi);
    return (enum stop_reason)reason;
}
