#include "job/scan.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job/group.h"
#include "job/memory.h"
#include "store/output.h"
#include "store/watchdog.h"
#include "tempering/inspection.h"

/* Checks that are over within the first of these seconds outlast a stop, so that the job still plays a round. */
static const double PATIENCE = 1, LOOK_GAP = 0.05;

/* What MPI adds on each rank once it talks to its peers. */
static const double CONNECTION_BYTES = 4e6;

struct scan_state {
    const struct comm *world;
    struct job *job;
    struct schedule schedule;
    /* On rank 0: */
    struct coordinator coordinator;
    int directory;    /* the output directory, open, in a job with several runs to do; else -1 */
    double next_look; /* for a stop during the checks, on clock_seconds */
    enum stop_reason interrupted_by;
};

/* ---- Before any work ---- */

/* Collective. A node is known by its lowest rank. Runs get the memory that its processes, spare ones too, leave. */
static bool survey_machine(struct scan_state *state, struct error *error)
{
    const struct comm *world = state->world;
    struct machine *machine = &state->coordinator.machine;
    *machine = (struct machine){world->size, .bytes = workload_bytes, .context = &state->coordinator.workload};
    if (world->rank == 0) {
        machine->node_of = calloc((size_t)world->size, sizeof *machine->node_of);
        machine->memory = calloc((size_t)world->size, sizeof *machine->memory);
    }
    const bool ok = world->rank != 0 || (machine->node_of && machine->memory) || FAIL(error, "out of memory");
    if (!comm_agree(world, ok, error)) return false;
    MPI_Comm node;
    int lowest = world->rank;
    double memory = memory_of_node(), taken = memory_of_process() + CONNECTION_BYTES;
    MPI_Comm_split_type(world->mpi, MPI_COMM_TYPE_SHARED, world->rank, MPI_INFO_NULL, &node);
    MPI_Bcast(&lowest, 1, MPI_INT, 0, node);
    MPI_Allreduce(MPI_IN_PLACE, &memory, 1, MPI_DOUBLE, MPI_MIN, node);
    MPI_Allreduce(MPI_IN_PLACE, &taken, 1, MPI_DOUBLE, MPI_SUM, node);
    MPI_Comm_free(&node);
    memory = fmax(memory - taken, 0);
    MPI_Gather(&lowest, 1, MPI_INT, machine->node_of, 1, MPI_INT, 0, world->mpi);
    MPI_Gather(&memory, 1, MPI_DOUBLE, machine->memory, 1, MPI_DOUBLE, 0, world->mpi);
    return true;
}

/* Interrupts the checks before the work, on rank 0. */
static bool is_survey_interrupted(void *context)
{
    struct scan_state *state = context;
    const struct schedule *schedule = &state->schedule;
    const double now = clock_seconds();
    if (state->interrupted_by == STOP_NONE && now >= state->next_look) {
        state->next_look = now + LOOK_GAP;
        state->interrupted_by = stop_file_exists(&schedule->paths) ? STOP_FILE : stop_signalled();
        if (state->interrupted_by == STOP_NONE && schedule->deadline != DEADLINE_AT_ONCE && now >= schedule->deadline)
            state->interrupted_by = STOP_TIME_LIMIT;
    }
    return state->interrupted_by != STOP_NONE;
}

static bool check_runs(struct scan_state *state, const struct scan *scan, struct error *error)
{
    const struct interrupt interrupt = {is_survey_interrupted, state};
    struct workload *workload = &state->coordinator.workload;
    if (!workload_read(workload, scan->settings, scan->first, scan->end, interrupt, error)) return false;
    for (int run = 0; run < workload->count; run++) {
        const struct run_settings *settings = workload_settings(workload, run);
        const bool is_done = inspect_is_done(settings, interrupt);
        if (!interrupt_check(interrupt, error)) return false;
        if (!is_done) continue;
        workload->tasks[run].state = TASK_COMPLETE;
        NOTE(state->job->observer, "%s: already complete", settings->name);
    }
    state->schedule.to_do = workload_count(workload, TASK_WAITING);
    return coordinator_start(&state->coordinator, error);
}

/* On rank 0. */
static bool survey_runs(struct scan_state *state, const struct scan *scan, struct error *error)
{
    struct run_settings any;
    state->next_look = clock_seconds() + PATIENCE;
    state->schedule = (struct schedule){.first = scan->first,
                                        .count = scan->end - scan->first,
                                        .deadline = state->job->deadline,
                                        .is_first_plan = !state->job->has_worked};
    settings_run(scan->settings, scan->first, &any);
    run_paths_init(&state->schedule.paths, &any);
    if (check_runs(state, scan, error)) return true;
    if (error->status != STATUS_STOPPED) return false;
    /* A requeued job would get no further. */
    if (state->interrupted_by == STOP_TIME_LIMIT && !state->job->has_worked)
        return FAIL(error, "the time limit is too short to check the runs; raise it, or give each its own --task");
    state->job->stopped_by = state->interrupted_by;
    return stop_announce(state->interrupted_by, &state->schedule.paths, "before any work", error);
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
static bool spell_out_runs(struct workload *workload, struct run_texts *texts, struct error *error)
{
    for (int run = 0; run < workload->count; run++) {
        struct task *task = &workload->tasks[run];
        if (task->state != TASK_WAITING) continue;
        texts[run] = (struct run_texts){run_settings_text(workload_settings(workload, run)), task->source};
        task->source = NULL;
        if (!texts[run].settings) return FAIL(error, "out of memory");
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
    schedule->texts = calloc((size_t)schedule->count, sizeof *schedule->texts);
    schedule->next = calloc((size_t)schedule->count, sizeof *schedule->next);
    bool ok = (schedule->texts && schedule->next) || FAIL(error, "out of memory");
    ok = ok && (state->world->rank != 0 || spell_out_runs(&state->coordinator.workload, schedule->texts, error));
    ok = comm_agree(state->world, ok, error);
    for (int run = 0; ok && run < schedule->count; run++)
        ok = share_text(state->world, &schedule->texts[run].settings, error) &&
             share_text(state->world, &schedule->texts[run].source, error);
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

static void make_plan(struct scan_state *state, bool is_first)
{
    coordinator_plan(&state->coordinator);
    const struct plan *plan = &state->coordinator.plan;
    memcpy(state->schedule.next, plan->next, (size_t)state->schedule.count * sizeof *plan->next);
    const int ranks = state->world->size, spare = ranks - plan->working_ranks;
    const int runs = workload_count(&state->coordinator.workload, TASK_WAITING);
    if (ranks > 1 && state->schedule.to_do > 1)
        NOTE(state->job->observer, "%s: %d run%s for %d group%s of ranks", is_first ? "scan" : "regrouping", runs,
             runs == 1 ? "" : "s", plan->groups, plan->groups == 1 ? "" : "s");
    if (is_first && spare > 0)
        NOTE(state->job->observer, "%d of the %d ranks %s spare; --dry-run says how many these settings can use", spare,
             ranks, spare == 1 ? "is" : "are");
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
    if (stopped_by != STOP_NONE) (void)stop_announce(stopped_by, &state->schedule.paths, "with a checkpoint", error);
    if (state->coordinator.failure == STATUS_DONE) return stopped_by == STOP_NONE;
    if (stopped_by != STOP_NONE) NOTE(state->job->observer, "terrace: %s", error->message);
    *error = (struct error){state->coordinator.failure, ""};
    if (state->schedule.to_do > 1) name_failures(&state->coordinator.workload, error);
    return false;
}

/* ---- On all ranks ---- */

static bool follow_plans(struct scan_state *state, struct error *error)
{
    const struct comm *world = state->world;
    struct coordinator *coordinator = world->rank == 0 ? &state->coordinator : NULL;
    for (bool goes_on = state->schedule.to_do > 0, is_first = true; goes_on; is_first = false) {
        if (!comm_agree(world, !coordinator || check_directory_stays(state, error), error)) return false;
        if (coordinator) make_plan(state, is_first);
        state->schedule.is_first_plan &= is_first;
        struct assignment assignment;
        MPI_Scatter(state->coordinator.plan.assignments, sizeof assignment, MPI_BYTE, &assignment, sizeof assignment,
                    MPI_BYTE, 0, world->mpi);
        comm_broadcast(world, state->schedule.next, (size_t)state->schedule.count * sizeof(int));
        const enum stop_reason reason =
            group_work(world, assignment, &state->schedule, coordinator, state->job->observer);
        const bool is_unfinished = coordinator && workload_count(&coordinator->workload, TASK_WAITING) > 0;
        if (is_unfinished && reason != STOP_REGROUP) state->job->stopped_by = reason;
        goes_on = is_unfinished && reason == STOP_REGROUP;
        comm_broadcast(world, &goes_on, sizeof goes_on);
    }
    return comm_agree(world, !coordinator || conclude(state, state->job->stopped_by, error), error);
}

bool scan_run(struct job *job, const struct scan *scan, struct error *error)
{
    struct scan_state state = {.world = job->world, .job = job, .directory = -1};
    bool ok = survey_machine(&state, error) && (job->world->rank != 0 || survey_runs(&state, scan, error));
    comm_sleep_until_all(job->world); /* Rank 0 may take long over that. */
    ok = comm_agree(job->world, ok, error) && share_schedule(&state, error) &&
         (state.schedule.to_do < 2 || check_shared_directory(&state, error)) && follow_plans(&state, error);
    job->has_worked |= state.schedule.to_do > 0;
    if (state.directory >= 0) (void)close(state.directory);
    for (int run = 0; state.schedule.texts && run < state.schedule.count; run++) {
        free(state.schedule.texts[run].settings);
        free(state.schedule.texts[run].source);
    }
    free(state.schedule.texts);
    free(state.schedule.next);
    coordinator_free(&state.coordinator);
    free(state.coordinator.machine.node_of);
    free(state.coordinator.machine.memory);
    return ok;
}
