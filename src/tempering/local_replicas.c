#include "tempering/local_replicas.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "tempering/warmup.h"

/* HDF5's own buffers. The copies that it makes to compress an array fit where the sampler's scratch was. */
enum { HDF5_FIXED_BYTES = 8 << 20 };

bool local_replicas_create(struct local_replicas *replicas, const struct comm *comm, const struct run_header *header,
                           struct error *error)
{
    const struct run_settings *settings = &header->settings;
    const int first = comm_first_item(comm->rank, comm->size, settings->temperature_count);
    const int count = comm_first_item(comm->rank + 1, comm->size, settings->temperature_count) - first;
    *replicas =
        (struct local_replicas){.comm = comm, .first = first, .rungs = calloc((size_t)count, sizeof *replicas->rungs)};
    if (!replicas->rungs) return FAIL(error, "out of memory");
    replicas->count = count;
    for (int i = 0; i < count; i++) {
        struct rung *rung = &replicas->rungs[i];
        rung->state.temperature = settings->temperatures[first + i];
        rung->state.sweeps_per_round = header->progress.round_sweeps;
        rung->record = malloc(sizeof *rung->record);
        if (!rung->record) return FAIL(error, "out of memory");
        record_init(rung->record, &settings->model);
        if (!sampler_create(&rung->sampler, &settings->model, settings->update, rung->state.temperature, error))
            return false;
    }
    return true;
}

void local_replicas_destroy(struct local_replicas *replicas)
{
    for (int i = 0; i < replicas->count; i++) {
        if (replicas->rungs[i].sampler) sampler_destroy(replicas->rungs[i].sampler);
        free(replicas->rungs[i].record);
    }
    free(replicas->rungs);
    *replicas = (struct local_replicas){0};
}

size_t local_replicas_memory(const struct run_settings *settings, int rank, int ranks)
{
    const struct model *model = &settings->model;
    const int rungs = settings->temperature_count, working = ranks < rungs ? ranks : rungs;
    if (rank >= working) return 0;
    const int count = comm_first_item(rank + 1, working, rungs) - comm_first_item(rank, working, rungs);
    return (size_t)count * (sampler_memory(model, settings->update) + sizeof(struct record)) + rung_data_memory(model) +
           sampler_scratch_memory(model) + HDF5_FIXED_BYTES;
}

static bool give_rung(void *context, int index, struct rung_data *data, struct error *error)
{
    const struct local_replicas *replicas = context;
    const struct rung *rung = &replicas->rungs[index - replicas->first];
    data->state = rung->state;
    *data->record = *rung->record;
    return sampler_save(rung->sampler, &data->snapshot, error);
}

struct rung_port local_replicas_source(struct local_replicas *replicas)
{
    return (struct rung_port){give_rung, replicas};
}

bool local_replicas_restore(struct local_replicas *replicas, int index, const struct rung_data *data, unsigned parts,
                            struct error *error)
{
    struct rung *rung = &replicas->rungs[index - replicas->first];
    rung->state = data->state;
    *rung->record = *data->record;
    sampler_set_temperature(rung->sampler, rung->state.temperature);
    return parts & PART_CHAIN ? sampler_load(rung->sampler, &data->snapshot, error)
                              : sampler_load_surface(rung->sampler, data->snapshot.heights, error);
}

/* Every rank gets all reports as they are, and works out the same answer from them. */
static void gather_reports(struct local_replicas *replicas, int rung_count, struct stage_report *reports)
{
    const struct comm *comm = replicas->comm;
    for (int i = 0; i < replicas->count; i++) {
        const struct rung *rung = &replicas->rungs[i];
        reports[replicas->first + i] =
            (struct stage_report){rung->state.temperature, sampler_retune(rung->sampler), rung->state.stage};
    }
    int sizes[SETTINGS_MAX_TEMPERATURES], offsets[SETTINGS_MAX_TEMPERATURES];
    for (int rank = 0; rank < comm->size; rank++) {
        offsets[rank] = comm_first_item(rank, comm->size, rung_count) * (int)sizeof *reports;
        sizes[rank] = comm_first_item(rank + 1, comm->size, rung_count) * (int)sizeof *reports - offsets[rank];
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, reports, sizes, offsets, MPI_BYTE, comm->mpi);
}

static void adapt(struct local_replicas *replicas, const struct run_header *header, const struct stage_report *reports)
{
    const int rung_count = header->settings.temperature_count;
    /* Histograms belong to their temperature, so a warm-up that starts over after measuring leaves the ladder alone. */
    const bool tunes = header->settings.tune && header->progress.rounds == 0;
    double sweeps[SETTINGS_MAX_TEMPERATURES], temperatures[SETTINGS_MAX_TEMPERATURES];
    warmup_even_work(reports, rung_count, header->progress.round_sweeps, sweeps);
    if (tunes) warmup_tune_ladder(reports, rung_count, temperatures);
    for (int i = 0; i < replicas->count; i++) {
        struct rung *rung = &replicas->rungs[i];
        rung->state.stage = (struct stage_sums){0};
        rung->state.sweeps_per_round = sweeps[replicas->first + i];
        if (!tunes) continue;
        rung->state.temperature = temperatures[replicas->first + i];
        sampler_set_temperature(rung->sampler, rung->state.temperature);
    }
}

bool local_replicas_end_stage(struct local_replicas *replicas, const struct run_header *header, struct error *error)
{
    struct stage_report *reports = calloc((size_t)header->settings.temperature_count, sizeof *reports);
    const bool ok = comm_agree(replicas->comm, reports || FAIL(error, "out of memory"), error);
    if (ok) {
        gather_reports(replicas, header->settings.temperature_count, reports);
        adapt(replicas, header, reports);
    }
    free(reports);
    return ok;
}
