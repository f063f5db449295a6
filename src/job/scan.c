#include "job/scan.h"

#include <math.h>

#include "job/idle_ranks.h"
#include "job/memory.h"
#include "store/watchdog.h"
#include "tempering/resume.h"
#include "tempering/simulation.h"

static void hand_out(const struct comm *world, const struct scan *scan, int index, struct run_settings *settings)
{
    if (world->rank == 0) settings_run(scan->settings, index, settings);
    comm_broadcast(world, settings, sizeof *settings);
}

static bool fits_node(const struct comm *world, MPI_Comm node, double memory, const struct run_settings *settings,
                      struct error *error)
{
    double bytes = (double)local_replicas_memory(settings, world->rank, world->size);
    MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_SUM, node);
    return bytes <= memory ||
           REFUSE(error,
                  "%s needs %.1f GB of memory on a node that has %.1f GB; use more nodes, or lower model.size or the "
                  "number of temperatures",
                  settings->name, bytes / 1e9, memory / 1e9);
}

static bool check_all(const struct comm *world, const struct scan *scan, struct error *error)
{
    const double memory = memory_of_node();
    MPI_Comm node;
    MPI_Comm_split_type(world->mpi, MPI_COMM_TYPE_SHARED, world->rank, MPI_INFO_NULL, &node);
    bool ok = true;
    for (int index = scan->first; ok && index < scan->end; index++) {
        struct run_settings settings;
        hand_out(world, scan, index, &settings);
        ok = fits_node(world, node, memory, &settings, error) &&
             (world->rank != 0 || resume_check_settings(&settings, error));
        ok = comm_agree(world, ok, error);
    }
    MPI_Comm_free(&node);
    return ok;
}

static bool is_complete(const struct comm *world, const struct run_settings *settings, const struct observer *observer)
{
    bool complete = world->rank == 0 && resume_is_needless(settings);
    if (complete) observer->note(observer->context, "%s: already complete", settings->name);
    comm_broadcast(world, &complete, sizeof complete);
    return complete;
}

/* Where one rank looks for requests to stop a run. */
struct lookout {
    const struct comm *world;
    double deadline;
    struct run_paths paths;
    struct idle_ranks idle;
};

static int stop_request(void *context, double seconds_needed)
{
    struct lookout *lookout = context;
    double reason = stop_signalled();
    if (lookout->world->rank != 0) return (int)reason;
    watchdog_start(lookout->paths.directory, 0);
    reason = fmax(reason, stop_requested(&lookout->paths, lookout->deadline, seconds_needed));
    watchdog_stop();
    return (int)fmax(reason, idle_ranks_signalled(&lookout->idle));
}

static bool may_go_on(struct lookout *lookout, struct error *error)
{
    int reason = stop_request(lookout, 0);
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_INT, MPI_MAX, lookout->world->mpi);
    return reason == STOP_NONE || stop_announce((enum stop_reason)reason, &lookout->paths, error);
}

static bool run_one(struct lookout *lookout, const struct run_settings *settings, const struct observer *observer,
                    struct error *error)
{
    const struct comm *world = lookout->world;
    const int working = world->size < settings->temperature_count ? world->size : settings->temperature_count;
    lookout->idle = idle_ranks_of(world, working);
    if (world->rank == 0 && working < world->size)
        observer->note(observer->context, "%s: %d of the %d ranks %s spare, since a temperature takes at most one",
                       settings->name, world->size - working, world->size, world->size - working == 1 ? "is" : "are");
    MPI_Comm mpi;
    MPI_Comm_split(world->mpi, world->rank < working ? 0 : MPI_UNDEFINED, world->rank, &mpi);
    bool ok = true;
    if (world->rank < working) {
        const struct comm comm = comm_of(mpi);
        int reason;
        ok = simulate(&comm, settings, &(struct job){observer, stop_request, lookout}, &reason, error) &&
             (reason == STOP_NONE || stop_announce((enum stop_reason)reason, &lookout->paths, error));
        MPI_Comm_free(&mpi);
    } else {
        idle_ranks_sleep(world);
    }
    if (world->rank == 0) idle_ranks_wake(&lookout->idle);
    return comm_agree(world, ok, error);
}

bool scan_run(const struct comm *world, const struct scan *scan, const struct observer *observer, struct error *error)
{
    struct scan agreed = *scan;
    comm_broadcast(world, &agreed.first, sizeof agreed.first);
    comm_broadcast(world, &agreed.end, sizeof agreed.end);
    if (!check_all(world, &agreed, error)) return false;
    bool has_worked = false;
    for (int index = agreed.first; index < agreed.end; index++) {
        struct run_settings settings;
        hand_out(world, &agreed, index, &settings);
        if (is_complete(world, &settings, observer)) continue;
        struct lookout lookout = {.world = world, .deadline = agreed.deadline};
        run_paths_init(&lookout.paths, &settings);
        /* Every start makes progress, so a request that came before any is left to the run. */
        if (has_worked && !may_go_on(&lookout, error)) return false;
        if (world->rank == 0 && agreed.end - agreed.first > 1)
            observer->note(observer->context, "%s: task %d, of 0 to %d", settings.name, index, agreed.end - 1);
        if (!run_one(&lookout, &settings, observer, error)) return false;
        has_worked = true;
    }
    return true;
}
