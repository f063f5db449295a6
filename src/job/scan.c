#include "job/scan.h"

#include <math.h>

#include "job/idle_ranks.h"
#include "job/memory.h"
#include "settings/copies.h"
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
    return bytes <= memory || REFUSE(error,
                                     "%s needs %.1f GB of memory on a node that has %.1f GB; use more nodes, or lower "
                                     "run.copies, model.size or the "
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
struct stop_sources {
    const struct comm *world;
    struct scan *scan;
    struct run_paths paths;
    struct idle_ranks idle;
};

static int stop_request(void *context, double seconds_needed)
{
    struct stop_sources *sources = context;
    double reason = stop_signalled();
    if (sources->world->rank != 0) return (int)reason;
    watchdog_start(sources->paths.directory, 0);
    reason = fmax(reason, stop_requested(&sources->paths, sources->scan->deadline, seconds_needed));
    watchdog_stop();
    return (int)fmax(reason, idle_ranks_signalled(&sources->idle));
}

static bool end_if_stopped(struct stop_sources *sources, int reason, struct error *error)
{
    sources->scan->stopped_by = (enum stop_reason)reason;
    return reason == STOP_NONE || stop_announce(sources->scan->stopped_by, &sources->paths, error);
}

static bool may_go_on(struct stop_sources *sources, struct error *error)
{
    int reason = stop_request(sources, 0);
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_INT, MPI_MAX, sources->world->mpi);
    return end_if_stopped(sources, reason, error);
}

static bool run_one(struct stop_sources *sources, const struct run_settings *settings, const struct observer *observer,
                    struct error *error)
{
    const struct comm *world = sources->world;
    const int working = world->size < run_usable_ranks(settings) ? world->size : run_usable_ranks(settings);
    sources->idle = idle_ranks_of(world, working);
    if (world->rank == 0 && working < world->size)
        observer->note(observer->context, "%s: %d of the %d ranks %s spare, since a temperature takes at most one",
                       settings->name, world->size - working, world->size, world->size - working == 1 ? "is" : "are");
    MPI_Comm mpi;
    MPI_Comm_split(world->mpi, world->rank < working ? 0 : MPI_UNDEFINED, world->rank, &mpi);
    bool ok = true;
    if (world->rank < working) {
        const struct comm comm = comm_of(mpi);
        int reason;
        ok = simulate(&comm, settings, &(struct job){observer, stop_request, sources}, &reason, error) &&
             end_if_stopped(sources, reason, error);
        MPI_Comm_free(&mpi);
    } else {
        idle_ranks_sleep(world);
    }
    if (world->rank == 0) idle_ranks_wake(&sources->idle);
    return comm_agree(world, ok, error);
}

bool scan_run(const struct comm *world, struct scan *scan, const struct observer *observer, struct error *error)
{
    comm_broadcast(world, &scan->first, sizeof scan->first);
    comm_broadcast(world, &scan->end, sizeof scan->end);
    if (!check_all(world, scan, error)) return false;
    bool has_worked = false;
    for (int index = scan->first; index < scan->end; index++) {
        struct run_settings settings;
        hand_out(world, scan, index, &settings);
        if (is_complete(world, &settings, observer)) continue;
        struct stop_sources sources = {.world = world, .scan = scan};
        run_paths_init(&sources.paths, &settings);
        /* The first run starts even if a stop is already asked for, so that every job makes progress. */
        if (has_worked && !may_go_on(&sources, error)) return false;
        if (world->rank == 0 && scan->end - scan->first > 1)
            observer->note(observer->context, "%s: task %d, of 0 to %d", settings.name, index, scan->end - 1);
        if (!run_one(&sources, &settings, observer, error)) return false;
        has_worked = true;
    }
    return true;
}
