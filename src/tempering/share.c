#include "tempering/share.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "tempering/warmup.h"

/* HDF5's own buffers. The copies that it makes to compress an array fit where the sampler's scratch was. */
enum { HDF5_FIXED_BYTES = 8 << 20 };

bool share_create(struct share *share, const struct team *team, const struct run_header *header, struct error *error)
{
    const struct run_settings *settings = &header->settings;
    const int first = team_first_rung(team->rank, team->size, settings->temperature_count);
    const int count = team_first_rung(team->rank + 1, team->size, settings->temperature_count) - first;
    *share = (struct share){.team = team, .first = first, .rungs = calloc((size_t)count, sizeof *share->rungs)};
    if (!share->rungs) return FAIL(error, "out of memory");
    share->count = count;
    for (int i = 0; i < count; i++) {
        struct rung *rung = &share->rungs[i];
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

void share_destroy(struct share *share)
{
    for (int i = 0; i < share->count; i++) {
        if (share->rungs[i].sampler) sampler_destroy(share->rungs[i].sampler);
        free(share->rungs[i].record);
    }
    free(share->rungs);
    *share = (struct share){0};
}

size_t share_memory(const struct run_settings *settings, int rank, int ranks)
{
    const struct model *model = &settings->model;
    const int rungs = settings->temperature_count, working = ranks < rungs ? ranks : rungs;
    if (rank >= working) return 0;
    const int count = team_first_rung(rank + 1, working, rungs) - team_first_rung(rank, working, rungs);
    return (size_t)count * (sampler_memory(model, settings->update) + sizeof(struct record)) + rung_data_memory(model) +
           sampler_scratch_memory(model) + HDF5_FIXED_BYTES;
}

static bool give_rung(void *context, int index, struct rung_data *data, struct error *error)
{
    const struct share *share = context;
    const struct rung *rung = &share->rungs[index - share->first];
    data->state = rung->state;
    *data->record = *rung->record;
    return sampler_save(rung->sampler, &data->snapshot, error);
}

struct rung_port share_source(struct share *share)
{
    return (struct rung_port){give_rung, share};
}

bool share_restore(struct share *share, int index, const struct rung_data *data, unsigned parts, struct error *error)
{
    struct rung *rung = &share->rungs[index - share->first];
    rung->state = data->state;
    *rung->record = *data->record;
    sampler_set_temperature(rung->sampler, rung->state.temperature);
    return parts & PART_CHAIN ? sampler_load(rung->sampler, &data->snapshot, error)
                              : sampler_load_surface(rung->sampler, data->snapshot.heights, error);
}

/* Every rank gets all reports as they are, and works out the same answer from them. */
static void gather_reports(struct share *share, int rung_count, struct stage_report *reports)
{
    const struct team *team = share->team;
    for (int i = 0; i < share->count; i++) {
        const struct rung *rung = &share->rungs[i];
        reports[share->first + i] =
            (struct stage_report){rung->state.temperature, sampler_retune(rung->sampler), rung->state.stage};
    }
    int sizes[SETTINGS_MAX_TEMPERATURES], offsets[SETTINGS_MAX_TEMPERATURES];
    for (int rank = 0; rank < team->size; rank++) {
        offsets[rank] = team_first_rung(rank, team->size, rung_count) * (int)sizeof *reports;
        sizes[rank] = team_first_rung(rank + 1, team->size, rung_count) * (int)sizeof *reports - offsets[rank];
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, reports, sizes, offsets, MPI_BYTE, team->comm);
}

static void adapt(struct share *share, const struct run_header *header, const struct stage_report *reports)
{
    const int rung_count = header->settings.temperature_count;
    /* Histograms belong to their temperature, so a warm-up that starts over after measuring leaves the ladder alone. */
    const bool tunes = header->settings.tune && header->progress.rounds == 0;
    double sweeps[SETTINGS_MAX_TEMPERATURES], temperatures[SETTINGS_MAX_TEMPERATURES];
    warmup_even_work(reports, rung_count, header->progress.round_sweeps, sweeps);
    if (tunes) warmup_tune_ladder(reports, rung_count, temperatures);
    for (int i = 0; i < share->count; i++) {
        struct rung *rung = &share->rungs[i];
        rung->state.stage = (struct stage_sums){0};
        rung->state.sweeps_per_round = sweeps[share->first + i];
        if (!tunes) continue;
        rung->state.temperature = temperatures[share->first + i];
        sampler_set_temperature(rung->sampler, rung->state.temperature);
    }
}

bool share_end_stage(struct share *share, const struct run_header *header, struct error *error)
{
    struct stage_report *reports = calloc((size_t)header->settings.temperature_count, sizeof *reports);
    const bool ok = team_agree(share->team, reports || FAIL(error, "out of memory"), error);
    if (ok) {
        gather_reports(share, header->settings.temperature_count, reports);
        adapt(share, header, reports);
    }
    free(reports);
    return ok;
}
