#include "report/table/blocks.h"

#include <stdlib.h>

#include "stats/moments.h"
#include "store/records.h"

enum { LABEL_COLUMNS = 11 };

struct rung_blocks {
    double temperature;
    int groups;
    double sums[RECORD_BLOCKS][ENERGY_BIN_SUMS];
};

struct reading {
    int rung_count;
    struct rung_blocks *rungs;
};

static bool read_rungs(void *context, struct records *records, struct error *error)
{
    const struct reading *reading = context;
    for (int rung = 0; rung < reading->rung_count; rung++) {
        struct rung_blocks *blocks = &reading->rungs[rung];
        if (!records_read(records, rung, error)) return false;
        blocks->temperature = records->rung.temperature;
        blocks->groups = record_groups(records->progress.copies);
        for (int block = 0; block < RECORD_BLOCKS; block++)
            record_block_sums(records->rung.record, block, blocks->sums[block]);
    }
    return true;
}

static void add_row(struct table *table, const struct result *run, const struct rung_blocks *blocks, int block)
{
    const struct moments moments = moments_from_sums(blocks->sums[block]);
    const double sites = (double)model_sites(&run->model);
    double values[OBS_COUNT];
    observables_from_moments(&moments, &run->model, blocks->temperature, values);
    table->labels = LABEL_COLUMNS;
    table_add_count(table, "size", (uint64_t)run->model.size);
    table_add_number(table, "eps1", run->model.eps1);
    table_add_rounded(table, "T", blocks->temperature, 8);
    table_add_variant(table, &run->model);
    table_add_loop_model(table, &run->model);
    table_add_count(table, "seed", run->seed);
    table_add_count(table, "block", (uint64_t)block);
    table_add_count(table, "stretch", (uint64_t)(block / blocks->groups));
    table_add_count(table, "group", (uint64_t)(block % blocks->groups));
    table_add_count(table, "samples", (uint64_t)blocks->sums[block][SUM_COUNT]);
    table_add_rounded(table, "e2", (moments.energy_variance + moments.energy * moments.energy) / sites / sites, 6);
    table_add_rounded(table, "m4", values[OBS_M4], 6);
    for (int o = 0; o < OBS_COUNT; o++)
        if (OBSERVABLES[o].visibility != HIDDEN) table_add_rounded(table, OBSERVABLES[o].name, values[o], 6);
    table_end_row(table);
}

bool blocks_add_rows(struct table *table, const struct result *outline, struct error *error)
{
    struct reading reading = {outline->rung_count, calloc((size_t)outline->rung_count, sizeof *reading.rungs)};
    if (!reading.rungs) return FAIL(error, "%s: out of memory", outline->path);
    const bool ok = records_visit(outline, (struct records_visit){read_rungs, &reading}, error);
    for (int rung = 0; ok && rung < reading.rung_count; rung++)
        for (int block = 0; block < RECORD_BLOCKS; block++)
            if (reading.rungs[rung].sums[block][SUM_COUNT] > 0) add_row(table, outline, &reading.rungs[rung], block);
    free(reading.rungs);
    return ok;
}

void blocks_add_header(struct table *table)
{
    add_row(table, &(struct result){0}, &(struct rung_blocks){.groups = 1}, 0);
    table_drop_rows(table);
}
