#include "job/scan.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job/memory.h"
#include "store/watchdog.h"
#include "tempering/resume.h"

/* Checks that are over within the first of these seconds outlast a stop, so that the job still plays a round. */
static const double PATIENCE = 1, LOOK_GAP = 0.05;

struct scan_state {
    const struct comm *world;
    const struct scan_observer *observer;
    struct schedule schedule;
    /* On rank 0: */
    struct coordinator coordinator;
    int *node_of;
    double *memory;
    int directory; /* the output directory, open, in a job with several runs to do; else -1 */
};

/* Collective. For long work on rank 0, during which the others sleep. */
static bool agree_asleep(const struct comm *world, bool ok, struct error *error)
{
    comm_sleep_until_all(world);
    return comm_agree(world, ok, error);
}

/* ---- Before any work ---- */

/* Collective. A node is known by its lowest rank. */
static bool survey_machine(struct scan_state *state, struct error *error)
{
    const struct comm *world = state->world;
    if (world->rank == 0) {
        state->node_of = calloc((size_t)world->size, sizeof *state->node_of);
        state->memory = calloc((size_t)world->size, sizeof *state->memory);
    }
    const bool ok = world->rank != 0 || (state->node_of && state->memory) || FAIL(error, "out of memory");
    if (!comm_agree(world, ok, error)) return false;
    MPI_Comm node;
    int lowest = world->rank;
    double memory = memory_of_node();
    MPI_Comm_split_type(world->mpi, MPI_COMM_TYPE_SHARED, world->rank, MPI_INFO_NULL, &node);
    MPI_Bcast(&lowest, 1, MPI_INT, 0, node);
    MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_DOUBLE, MPI_MIN, node);
    MPI_Comm_free(&node);
    MPI_Gather(&lowest, 1, MPI_INT, state->node_of, 1, MPI_INT, 0, world->mpi);
    MPI_Gather(&memory, 1, MPI_DOUBLE, state->memory, 1, MPI_DOUBLE, 0, world->mpi);
    state->coordinator.machine =
        (struct machine){world->size, state->node_of, state->memory, workload_bytes, &state->coordinator.workload};
    return true;
}

/* The checks before the work, on rank 0. */
struct survey {
    const struct schedule *schedule;
    double next_look; /* on clock_seconds */
    enum stop_reason reason;
};

static bool is_survey_interrupted(void *context)
{
    struct survey *survey = context;
    const struct schedule *schedule = survey->schedule;
    const double now = clock_seconds();
    if (survey->reason == STOP_NONE && now >= survey->next_look) {
        survey->next_look = now + LOOK_GAP;
        survey->reason = stop_file_exists(&schedule->paths) ? STOP_FILE : stop_signalled();
        if (survey->reason == STOP_NONE && schedule->deadline != DEADLINE_AT_ONCE && now >= schedule->deadline)
            survey->reason = STOP_TIME_LIMIT;
    }
    return survey->reason != STOP_NONE;
}

static bool check_runs(struct scan_state *state, const struct scan *scan, struct interrupt interrupt,
                       struct error *error)
{
    const struct observer *observer = &state->observer->of_run;
    struct workload *workload = &state->coordinator.workload;
    if (!workload_read(workload, scan->settings, scan->first, scan->end, interrupt, error)) return false;
    for (int run = 0; run < workload->count; run++) {
        const struct run_settings *settings = workload_settings(workload, run);
        const bool is_done = resume_is_needless(settings, interrupt);
        if (!interrupt_check(interrupt, error)) return false;
        if (!is_done) continue;
        workload->tasks[run].state = TASK_COMPLETE;
        observer->note(observer->context, "%s: already complete", settings->name);
    }
    state->schedule.to_do = workload_count(workload, TASK_WAITING);
    return coordinator_start(&state->coordinator, error);
}

/* On rank 0. */
static bool survey_runs(struct scan_state *state, struct scan *scan, struct error *error)
{
    struct run_settings any;
    struct survey survey = {.schedule = &state->schedule, .next_look = clock_seconds() + PATIENCE};
    state->schedule =
        (struct schedule){.first = scan->first, .count = scan->end - scan->first, .deadline = scan->deadline};
    settings_run(scan->settings, scan->first, &any);
    run_paths_init(&state->schedule.paths, &any);
    if (check_runs(state, scan, (struct interrupt){is_survey_interrupted, &survey}, error)) return true;
    if (error->status != STATUS_STOPPED) return false;
    /* A requeued job would get no further. */
    if (survey.reason == STOP_TIME_LIMIT)
        return FAIL(error, "the time limit is too short to check the runs; raise it, or give each its own --task");
    scan->stopped_by = survey.reason;
    return stop_announce(survey.reason, &state->schedule.paths, "before any work", error);
}

/* Collective. Gives the other ranks a copy of rank 0's text, which may be NULL. */
static bool share_text(const struct comm *world, char **text, struct error *error)
{
    int size = *text ? (int)strlen(*text) + 1 : 0;
    comm_broadcast(world, &size, sizeof size);
    if (size == 0) return true;
    if (world->rank != 0) *text = malloc((size_t)size);
    if (!comm_agree(world, *text || FAIL(error, "out of memory"), error)) return false;
    comm_broadcast(world, *text, (size_t)size);
    return true;
}

/* On rank 0. */
static bool spell_out_runs(struct scan_state *state, struct error *error)
{
    struct workload *workload = &state->coordinator.workload;
    for (int run = 0; run < workload->count; run++) {
        struct task *task = &workload->tasks[run];
        if (task->state != TASK_WAITING) continue;
        state->schedule.settings[run] = run_settings_text(workload_settings(workload, run));
        state->schedule.sources[run] = task->source;
        task->source = NULL;
        if (!state->schedule.settings[run]) return FAIL(error, "out of memory");
    }
    return true;
}

/* Collective. Any rank may come to lead any run, at a time when rank 0 is busy, so all get the settings of all. */
static bool share_schedule(struct scan_state *state, struct error *error)
{
    struct schedule *schedule = &state->schedule;
    schedule->deadline -= clock_seconds(); /* Each rank has a clock of its own. */
    comm_broadcast(state->world, schedule, sizeof *schedule);
    schedule->deadline += clock_seconds();
    schedule->settings = calloc((size_t)schedule->count, sizeof *schedule->settings);
    schedule->next = calloc((size_t)schedule->count, sizeof *schedule->next);
    schedule->sources = calloc((size_t)schedule->count, sizeof *schedule->sources);
    bool ok = (schedule->settings && schedule->next && schedule->sources) || FAIL(error, "out of memory");
    ok = comm_agree(state->world, ok && (state->world->rank != 0 || spell_out_runs(state, error)), error);
    for (int run = 0; ok && run < schedule->count; run++)
        ok = share_text(state->world, &schedule->settings[run], error) &&
             share_text(state->world, &schedule->sources[run], error);
    return ok;
}

/* On rank 0. Makes the output directory, holds it open, and puts a file with a new name in it. */
static bool make_probe(struct scan_state *state, char probe[PATH_SIZE], struct error *error)
{
    const char *directory = state->schedule.paths.directory;
    if (!disk_make_directory(directory, error)) return false;
    (void)snprintf(probe, PATH_SIZE, "%.*s/.terrace-probe-XXXXXX", PATH_SIZE - 32, directory);
    state->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const int file = state->directory < 0 ? -1 : mkstemp(probe);
    return (file >= 0 && close(file) == 0) || FAIL(error, "cannot write in %s: %s", directory, strerror(errno));
}

/* Collective. A run checks this among its own ranks; but groups on different nodes could each fill a disk of their
 * own. */
static bool check_shared_directory(struct scan_state *state, struct error *error)
{
    const struct comm *world = state->world;
    char probe[PATH_SIZE] = "";
    if (world->rank == 0) watchdog_start(state->schedule.paths.directory, 0);
    bool ok = comm_agree(world, world->rank != 0 || make_probe(state, probe, error), error);
    comm_broadcast(world, probe, sizeof probe);
    ok = ok && comm_agree(world, output_can_see(world, probe, error), error);
    if (world->rank == 0) (void)unlink(probe); /* If it stays, it is in nobody's way. */
    watchdog_stop();
    return ok;
}

/* ---- From plan to plan, on rank 0 ---- */

static void tell_plan(struct scan_state *state, bool is_first)
{
    const struct observer *observer = &state->observer->of_run;
    const struct plan *plan = &state->coordinator.plan;
    const int ranks = state->world->size, spare = ranks - plan->working_ranks;
    const int runs = workload_count(&state->coordinator.workload, TASK_WAITING);
    if (ranks > 1 && state->schedule.to_do > 1)
        observer->note(observer->context, "%s: %d run%s for %d group%s of ranks", is_first ? "scan" : "regrouping",
                       runs, runs == 1 ? "" : "s", plan->groups, plan->groups == 1 ? "" : "s");
    if (is_first && spare > 0)
        observer->note(observer->context, "%d of the %d ranks %s spare; --dry-run says how many these settings can use",
                       spare, ranks, spare == 1 ? "is" : "are");
}

/* Otherwise the next run would make the directory again, or write among the files of a newer job. */
static bool check_directory_stays(const struct scan_state *state, struct error *error)
{
    const char *directory = state->schedule.paths.directory;
    watchdog_start(directory, 0);
    const bool moved = state->directory >= 0 && disk_has_moved(state->directory, directory);
    watchdog_stop();
    return !moved || FAIL(error, "the directory %s has been moved or removed, so no further run is begun", directory);
}

static bool make_plan(struct scan_state *state, bool is_first, struct error *error)
{
    if (!check_directory_stays(state, error) || !coordinator_plan(&state->coordinator, error)) return false;
    memcpy(state->schedule.next, state->coordinator.plan.next, (size_t)state->schedule.count * sizeof(int));
    tell_plan(state, is_first);
    return true;
}

static void name_failures(struct workload *workload, struct error *error)
{
    const int failed = workload_count(workload, TASK_FAILED);
    error_set(error, error->status, "%d of the %d runs %s failed:", failed, workload->count,
              failed == 1 ? "has" : "have");
    for (int run = 0; run < workload->count; run++) {
        const size_t used = strlen(error->message);
        if (workload->tasks[run].state == TASK_FAILED)
            (void)snprintf(error->message + used, sizeof error->message - used, " %s",
                           workload_settings(workload, run)->name);
    }
}

static bool conclude(struct scan_state *state, enum stop_reason stopped_by, struct error *error)
{
    const struct observer *observer = &state->observer->of_run;
    if (stopped_by != STOP_NONE) (void)stop_announce(stopped_by, &state->schedule.paths, "with a checkpoint", error);
    if (state->coordinator.failure == STATUS_DONE) return stopped_by == STOP_NONE;
    if (stopped_by != STOP_NONE) observer->note(observer->context, "terrace: %s", error->message);
    *error = (struct error){state->coordinator.failure, ""};
    if (state->schedule.to_do > 1) name_failures(&state->coordinator.workload, error);
    return false;
}

/* ---- On all ranks ---- */

static bool follow_plans(struct scan_state *state, struct scan *scan, struct error *error)
{
    const struct comm *world = state->world;
    struct coordinator *coordinator = world->rank == 0 ? &state->coordinator : NULL;
    for (bool goes_on = state->schedule.to_do > 0, is_first = true; goes_on; is_first = false) {
        if (!comm_agree(world, !coordinator || make_plan(state, is_first, error), error)) return false;
        state->schedule.is_first_plan = is_first;
        struct assignment assignment;
        MPI_Scatter(state->coordinator.plan.assignments, sizeof assignment, MPI_BYTE, &assignment, sizeof assignment,
                    MPI_BYTE, 0, world->mpi);
        comm_broadcast(world, state->schedule.next, (size_t)state->schedule.count * sizeof(int));
        const enum stop_reason reason = group_work(world, assignment, &state->schedule, coordinator, state->observer);
        const bool is_unfinished = coordinator && workload_count(&coordinator->workload, TASK_WAITING) > 0;
        if (is_unfinished && reason != STOP_REGROUP) scan->stopped_by = reason;
        goes_on = is_unfinished && reason == STOP_REGROUP;
        comm_broadcast(world, &goes_on, sizeof goes_on);
    }
    return comm_agree(world, !coordinator || conclude(state, scan->stopped_by, error), error);
}

bool scan_run(const struct comm *world, struct scan *scan, const struct scan_observer *observer, struct error *error)
{
    struct scan_state state = {.world = world, .observer = observer, .directory = -1};
    const bool ok = survey_machine(&state, error) &&
                    agree_asleep(world, world->rank != 0 || survey_runs(&state, scan, error), error) &&
                    share_schedule(&state, error) &&
                    (state.schedule.to_do < 2 || check_shared_directory(&state, error)) &&
                    follow_plans(&state, scan, error);
    if (state.directory >= 0) (void)close(state.directory);
    for (int run = 0; state.schedule.settings && run < state.schedule.count; run++) free(state.schedule.settings[run]);
    for (int run = 0; state.schedule.sources && run < state.schedule.count; run++) free(state.schedule.sources[run]);
    free(state.schedule.settings);
    free(state.schedule.sources);
    free(state.schedule.next);
    coordinator_free(&state.coordinator);
    free(state.node_of);
    free(state.memory);
    return ok;
}
