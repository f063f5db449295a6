#include "store/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"

static const double MAX_ROUNDS = 1e18;

static size_t edges_each_way(const struct model *model)
{
    return (size_t)model->size * ((size_t)model->size + 1);
}

static int most_kept(struct kept_plan plan)
{
    return plan.wanted > kept_candidates(plan) ? plan.wanted : kept_candidates(plan);
}

bool rung_data_create(struct rung_data *data, const struct run_settings *settings, struct error *error)
{
    const struct model *model = &settings->model;
    const struct kept_plan plan = run_kept_plan(settings);
    *data = (struct rung_data){.record = calloc(1, sizeof *data->record),
                               .block = calloc(1, sizeof *data->block),
                               .trace = calloc(1, sizeof *data->trace)};
    data->snapshot.east = calloc(edges_each_way(model), 1);
    data->snapshot.north = calloc(edges_each_way(model), 1);
    data->snapshot.heights = calloc((size_t)model_sites(model), sizeof *data->snapshot.heights);
    return (data->record && data->block && data->trace && kept_create(&data->kept, plan, most_kept(plan)) &&
            data->snapshot.east && data->snapshot.north && data->snapshot.heights) ||
           FAIL(error, "out of memory");
}

void rung_data_free(struct rung_data *data)
{
    free(data->record);
    free(data->block);
    free(data->trace);
    kept_free(data->kept);
    free(data->snapshot.east);
    free(data->snapshot.north);
    free(data->snapshot.heights);
    *data = (struct rung_data){0};
}

size_t rung_data_memory(const struct run_settings *settings)
{
    const struct model *model = &settings->model;
    const struct kept_plan plan = run_kept_plan(settings);
    return sizeof(struct record) + sizeof(struct trace) + kept_bytes(plan, most_kept(plan)) + sizeof(struct block) +
           2 * edges_each_way(model) + (size_t)model_sites(model) * sizeof(int16_t);
}

const bool VALUE_IS_OF_FORMAT_1[VALUE_COUNT] = {
    [VALUE_M] = true,  [VALUE_M2] = true,     [VALUE_M4] = true,     [VALUE_PHI] = true, [VALUE_HBAR] = true,
    [VALUE_H0] = true, [VALUE_ORDER2] = true, [VALUE_ORDER3] = true, [VALUE_HSQ] = true};

bool value_is_required(const struct model *model, enum sampled_value value)
{
    static const enum observable means[] = {OBSERVABLE_TABLE(ROW_AS_OBSERVABLE, ROW_AS_OBSERVABLE, ROW_SKIPPED)};
    const bool is_old = model_has(model, HAS_WINDINGS) ? value <= VALUE_WIND4 : VALUE_IS_OF_FORMAT_1[value];
    return is_old && model_has_observable(model, means[value]);
}

/* Over all bins in that many blocks of a histogram of the energy. */
static double column_total(const void *bins, int blocks, int column)
{
    double total = 0;
    for (ptrdiff_t bin = 0; bin < (ptrdiff_t)blocks * RECORD_BINS; bin++)
        total += ((const double *)bins)[bin * ENERGY_BIN_SUMS + column];
    return total;
}

bool record_has_value(const struct record *record, enum sampled_value value)
{
    return !isnan(column_total(record->energy, RECORD_BLOCKS, SUM_VALUES + (int)value));
}

bool block_has_samples(const struct block *block)
{
    return column_total(block->energy, 1, SUM_COUNT) > 0;
}

bool record_has_samples(const struct record *record)
{
    return column_total(record->energy, RECORD_BLOCKS, SUM_COUNT) > 0;
}

bool progress_is_complete(const struct progress *progress)
{
    return progress->rounds >= progress->rounds_wanted;
}

bool progress_is_enough(const struct progress *progress, const struct run_settings *before,
                        const struct run_settings *now)
{
    const bool precise = now->precision > 0 && progress->precision_reached <= now->precision &&
                         strcmp(before->precision_of, now->precision_of) == 0;
    return progress->complete && (precise || progress->rounds >= progress_rounds_for(progress, (double)now->sweeps));
}

int64_t progress_rounds_of_copy(const struct progress *progress)
{
    return progress->rounds / progress->copies;
}

int64_t rounds_for(double sweeps, double round_sweeps)
{
    return (int64_t)fmin(ceil(sweeps / round_sweeps * (1 - 0x1p-50)), MAX_ROUNDS);
}

int64_t progress_rounds_for(const struct progress *progress, double sweeps)
{
    return (rounds_for(sweeps, progress->round_sweeps) + progress->copies - 1) / progress->copies * progress->copies;
}

int stored_blocks(const struct progress *progress)
{
    return progress->rounds == 0 ? 1 : record_blocks_after(progress->copies, progress_rounds_of_copy(progress));
}

struct partition run_partition(const struct run_header *header, int ranks)
{
    return partition_of((int)header->live_copies, header->settings.temperature_count, ranks);
}
