#include "job/scan.h"

#include <math.h>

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

static bool may_go_on(const struct comm *world, const struct scan *scan, const struct run_settings *settings,
                      struct error *error)
{
    struct run_paths paths;
    run_paths_init(&paths, settings);
    double reason = stop_signalled();
    if (world->rank == 0) {
        watchdog_start(paths.directory, 0);
        reason = fmax(reason, stop_requested(&paths, scan->deadline, 0));
        watchdog_stop();
    }
    MPI_Allreduce(MPI_IN_PLACE, &reason, 1, MPI_DOUBLE, MPI_MAX, world->mpi);
    return reason == STOP_NONE || stop_announce((enum stop_reason)reason, &paths, error);
}

static bool run_one(const struct comm *world, const struct scan *scan, const struct run_settings *settings,
                    const struct observer *observer, struct error *error)
{
    const int working = world->size < settings->temperature_count ? world->size : settings->temperature_count;
    struct idle_ranks idle = idle_ranks_of(world, working);
    if (world->rank == 0 && working < world->size)
        observer->note(observer->context, "%s: %d of the %d ranks %s spare, since a temperature takes at most one",
                       settings->name, world->size - working, world->size, world->size - working == 1 ? "is" : "are");
    MPI_Comm mpi;
    MPI_Comm_split(world->mpi, world->rank < working ? 0 : MPI_UNDEFINED, world->rank, &mpi);
    bool ok = true;
    if (world->rank < working) {
        const struct comm comm = comm_of(mpi);
        ok = simulate(&comm, settings, &(struct job){observer, &idle, scan->deadline}, error);
        MPI_Comm_free(&mpi);
    } else {
        idle_ranks_sleep(world);
    }
    if (world->rank == 0) idle_ranks_wake(&idle);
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
        /* Every start makes progress, so a request that came before any is left to the run. */
        if (has_worked && !may_go_on(world, &agreed, &settings, error)) return false;
        if (world->rank == 0 && agreed.end - agreed.first > 1)
            observer->note(observer->context, "%s: task %d, of 0 to %d", settings.name, index, agreed.end - 1);
        if (!run_one(world, &agreed, &settings, observer, error)) return false;
        has_worked = true;
    }
    return true;
}
