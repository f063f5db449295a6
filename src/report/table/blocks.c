#include "report/table/blocks.h"

enum { LABEL_COLUMNS = 11 };

#define ROW_AS_MEAN(id, ...) [OBS_##id] = true,
static const bool IS_MEAN[OBS_COUNT] = {OBSERVABLE_TABLE(ROW_AS_MEAN, ROW_AS_MEAN, ROW_SKIPPED)};

static void add_observable(struct table *table, const struct model *model, const double *values, enum observable o)
{
    const size_t first = table->count;
    table_add_rounded(table, OBSERVABLES[o].name, values[o], 6);
    table_mark_absent(table, first, model, o);
}

static void add_row(struct table *table, const struct run_data *data, int rung, int block)
{
    const struct result *run = &data->result;
    const double *sums = data->blocks[rung][block], temperature = run->rungs[rung].temperature;
    const struct moments moments = moments_from_sums(sums);
    const double sites = (double)model_sites(&run->model);
    const int groups = record_groups(run->progress.copies);
    double values[OBS_COUNT];
    observables_from_moments(&moments, &run->model, temperature, values);
    table->labels = LABEL_COLUMNS;
    table_add_count(table, "size", (uint64_t)run->model.size);
    table_add_parameters(table, &run->model, COLUMNS_LEADING);
    table_add_rounded(table, "T", temperature, 8);
    table_add_parameters(table, &run->model, COLUMNS_OF_FORMAT_1);
    table_add_parameters(table, &run->model, COLUMNS_OF_FORMAT_2);
    table_add_count(table, "seed", run->seed);
    table_add_count(table, "block", (uint64_t)block);
    table_add_count(table, "stretch", (uint64_t)(block / groups));
    table_add_count(table, "group", (uint64_t)(block % groups));
    table_add_count(table, "samples", (uint64_t)sums[SUM_COUNT]);
    table_add_rounded(table, "e2", (moments.energy_variance + moments.energy * moments.energy) / sites / sites, 6);
    add_observable(table, &run->model, values, OBS_M4);
    for (enum observable o = 0; o < FIRST_LATE_OBSERVABLE; o++)
        if (OBSERVABLES[o].visibility != HIDDEN) add_observable(table, &run->model, values, o);
    table_add_count(table, "run_id", run->id);
    table_add_verdict(table, data->estimates[rung].verdict);
    add_observable(table, &run->model, values, OBS_M2_BULK);
    table_add_boundary(table, boundary_word((int)run->model.boundary));
    for (enum observable o = FIRST_LATE_OBSERVABLE; o < OBS_COUNT; o++)
        if (OBSERVABLES[o].visibility != HIDDEN || IS_MEAN[o]) add_observable(table, &run->model, values, o);
    table_add_parameters(table, &run->model, COLUMNS_NEWEST);
    table_end_row(table);
}

void blocks_add_rows(struct table *table, const struct run_data *data)
{
    for (int rung = 0; rung < data->result.rung_count; rung++)
        for (int block = 0; block < RECORD_BLOCKS; block++)
            if (data->blocks[rung][block][SUM_COUNT] > 0) add_row(table, data, rung, block);
}

void blocks_add_header(struct table *table)
{
    double sums[RECORD_BLOCKS][ENERGY_BIN_SUMS] = {{0}};
    const struct result run = {.progress.copies = 1, .rungs = &(struct result_rung){0}};
    add_row(table, &(struct run_data){.result = run, .estimates = &(struct estimates){.samples = 0}, .blocks = &sums},
            0, 0);
    table_drop_rows(table);
}
