#include "tempering/branch.h"

#include "settings/copies.h"
#include "store/layout.h"

bool branch_start_ancestors(struct local_replicas *replicas, const struct run_header *header, struct error *error)
{
    for (int i = 0; i < replicas->count; i++) {
        struct rung *rung = &replicas->rungs[i];
        struct random random = random_stream(header->id, RANDOM_START, (uint64_t)rung->place, 0);
        if (rung->copy == 1 && !sampler_start_far(rung->task.sampler, &random, error)) return false;
    }
    return true;
}

int64_t branch_round(const struct run_header *header)
{
    const struct progress *progress = &header->progress;
    const int64_t own = rounds_for(run_own_warmup(&header->settings), progress->round_sweeps);
    return own < progress->warmup_rounds_wanted ? progress->warmup_rounds_wanted - own : 0;
}

/* All that a rung of an ancestor has before it measures. */
enum { INHERITED = PART_LADDER | PART_SURFACE | PART_CHAIN | PART_TRACE };

static void broadcast(const struct comm *comm, int owner, const struct run_header *header, struct rung_data *data)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = layout_arrays(header, INHERITED, data, arrays);
    for (int i = 0; i < count; i++)
        MPI_Bcast(arrays[i].slice, (int)array_slice_bytes(&arrays[i]), MPI_BYTE, owner, comm->mpi);
}

/* Collective, to its end whatever fails. */
static bool hand_down(struct local_replicas *ancestors, struct local_replicas *copies, const struct run_header *header,
                      struct rung_data *data, struct interrupt interrupt, struct error *error)
{
    const int period = ancestors->copies * ancestors->temperature_count;
    bool ok = true;
    for (int surface = 0; surface < period; surface++) {
        if (local_replicas_find(ancestors, surface))
            ok = ok && local_replicas_give(ancestors, INHERITED, surface, data, error);
        if (!comm_agree(copies->comm, ok, error)) return false;
        broadcast(copies->comm, partition_owner(ancestors->partition, surface), header, data);
        for (int i = (surface - copies->first % period + period) % period; ok && i < copies->count; i += period) {
            struct rung *rung = &copies->rungs[i];
            rung_set_ladder(rung, data->state.temperature, data->state.sweeps_per_round);
            rung->state = data->state;
            if (rung->trace) *rung->trace = *data->trace;
            ok = interrupt_check(interrupt, error) && sampler_load(rung->task.sampler, &data->snapshot, error);
        }
    }
    return comm_agree(copies->comm, ok, error);
}

bool branch_off(struct local_replicas *replicas, struct run_header *header, struct interrupt interrupt,
                struct error *error)
{
    struct local_replicas ancestors = *replicas;
    struct rung_data data = {0};
    header->live_copies = header->progress.copies;
    const bool room = local_replicas_create(replicas, ancestors.comm, header, interrupt, error) &&
                      rung_data_create(&data, &header->settings, error);
    const bool ok =
        comm_agree(ancestors.comm, room, error) && hand_down(&ancestors, replicas, header, &data, interrupt, error);
    replicas->waiting_seconds = ancestors.waiting_seconds;
    rung_data_free(&data);
    local_replicas_destroy(&ancestors);
    return ok;
}
