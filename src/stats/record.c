#include "stats/record.h"

#include <math.h>
#include <string.h>

/* Either histogram of a record: [RECORD_BLOCKS][RECORD_BINS][sums], with the count first in each bin. */
struct histogram {
    struct axis *axis;
    double *cells;
    size_t sums;
    int blocks; /* those that may hold samples */
};

void record_init(struct record *record, const struct model *model)
{
    /* The values that can occur start in the middle of a bin, so that rounding does not decide where they go. */
    const double energy_width = model->tau / 16, m_width = 2 / (double)model_sites(model);
    memset(record, 0, sizeof *record);
    record->block_rounds = 1;
    record->energy_axis = (struct axis){.origin = -energy_width / 2, .width = energy_width};
    record->m_axis = (struct axis){.origin = -1 - m_width / 2, .width = m_width};
}

int record_blocks(const struct record *record)
{
    return (int)((record->rounds + record->block_rounds - 1) / record->block_rounds);
}

static double *bin_at(const struct histogram *histogram, int block, int bin)
{
    return histogram->cells + ((size_t)block * RECORD_BINS + (size_t)bin) * histogram->sums;
}

static void add_sums(double *to, const double *from, size_t count)
{
    for (size_t i = 0; i < count; i++) to[i] += from[i];
}

static double place_on(const struct axis *axis, double x)
{
    return floor((x - axis->origin) / axis->width);
}

/* Slides and coarsens the axis as little as it takes to hold x beside the samples so far, and centres them all. */
static void make_room(const struct histogram *histogram, double x)
{
    struct axis *axis = histogram->axis;
    double low = place_on(axis, x), high = low, merged = 1;
    for (int block = 0; block < histogram->blocks; block++)
        for (int bin = 0; bin < RECORD_BINS; bin++)
            if (*bin_at(histogram, block, bin) > 0) {
                low = fmin(low, axis->first + bin);
                high = fmax(high, axis->first + bin);
            }
    while (floor(high / merged) - floor(low / merged) >= RECORD_BINS) merged *= 2;
    const double spare = RECORD_BINS - 1 - (floor(high / merged) - floor(low / merged));
    const double first = floor(low / merged) - floor(spare / 2);

    for (int block = 0; block < histogram->blocks; block++) {
        double moved[RECORD_BINS * ENERGY_BIN_SUMS] = {0};
        for (int bin = 0; bin < RECORD_BINS; bin++) {
            const double *sums = bin_at(histogram, block, bin);
            if (*sums == 0) continue;
            const size_t target = (size_t)(floor((axis->first + bin) / merged) - first);
            add_sums(moved + target * histogram->sums, sums, histogram->sums);
        }
        memcpy(bin_at(histogram, block, 0), moved, RECORD_BINS * histogram->sums * sizeof *moved);
    }
    axis->width *= merged;
    axis->first = first;
}

/* The bin of x in the block that is being filled. */
static double *bin_for(const struct histogram *histogram, double x)
{
    double bin = place_on(histogram->axis, x) - histogram->axis->first;
    if (bin < 0 || bin >= RECORD_BINS) {
        make_room(histogram, x);
        bin = place_on(histogram->axis, x) - histogram->axis->first;
    }
    return bin_at(histogram, histogram->blocks - 1, (int)bin);
}

#define FROM_FIELD(id, name, ...) sample->name,
#define FROM_FORMULA(id, name, visibility, label, formula) (formula),

void record_add(struct record *record, const struct sample *sample)
{
    const int blocks = (int)(record->rounds / record->block_rounds) + 1;
    const struct histogram energies = {&record->energy_axis, (double *)record->energy, ENERGY_BIN_SUMS, blocks};
    const struct histogram ms = {&record->m_axis, (double *)record->m, M_BIN_SUMS, blocks};
    const double energy = sample->energy, m2 = sample->m * sample->m;
    const double values[VALUE_COUNT] = {OBSERVABLE_TABLE(FROM_FIELD, FROM_FORMULA, ROW_SKIPPED)};

    double *sums = bin_for(&energies, energy);
    sums[SUM_COUNT] += 1;
    sums[SUM_E] += energy;
    sums[SUM_E2] += energy * energy;
    for (int v = 0; v < VALUE_COUNT; v++) {
        sums[SUM_VALUES + v] += values[v];
        sums[SUM_VALUES_E + v] += values[v] * energy;
    }
    add_sums(bin_for(&ms, sample->m), (const double[M_BIN_SUMS]){1, sample->m, m2, m2 * m2}, M_BIN_SUMS);
}

static void merge_block_pairs(double *cells, size_t per_block)
{
    for (size_t block = 0; block < RECORD_BLOCKS / 2; block++)
        for (size_t i = 0; i < per_block; i++)
            cells[block * per_block + i] = cells[2 * block * per_block + i] + cells[(2 * block + 1) * per_block + i];
    memset(cells + RECORD_BLOCKS / 2 * per_block, 0, RECORD_BLOCKS / 2 * per_block * sizeof *cells);
}

void record_end_round(struct record *record)
{
    if (++record->rounds < RECORD_BLOCKS * record->block_rounds) return;
    merge_block_pairs((double *)record->energy, (size_t)RECORD_BINS * ENERGY_BIN_SUMS);
    merge_block_pairs((double *)record->m, (size_t)RECORD_BINS * M_BIN_SUMS);
    record->block_rounds *= 2;
}
