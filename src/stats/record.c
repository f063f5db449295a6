#include "stats/record.h"

#include <math.h>
#include <string.h>

/* The two histograms of a record or of a block. */
struct histograms {
    struct histogram energy, m;
};

#define HISTOGRAMS_OF(owner, blocks)                                                                                   \
    ((struct histograms){{&(owner)->energy_axis, (double *)(owner)->energy, ENERGY_BIN_SUMS, blocks},                  \
                         {&(owner)->m_axis, (double *)(owner)->m, M_BIN_SUMS, blocks}})

/* The values that can occur start in the middle of a bin, so that rounding does not decide where they go. */
static void init_axes(struct histograms histograms, const struct model *model)
{
    const double energy_width = model->tau / 16, m_width = 2 / (double)model_sites(model);
    *histograms.energy.axis = (struct axis){.origin = -energy_width / 2, .width = energy_width};
    *histograms.m.axis = (struct axis){.origin = -1 - m_width / 2, .width = m_width};
}

static ALWAYS_INLINE void find_bins(struct waiting_sample *waiting, struct histograms histograms, int block,
                                    const struct sample *sample)
{
    waiting->energy_bin = histogram_bin(&histograms.energy, block, sample->energy);
    waiting->m_bin = sample->lacks_m ? NULL : histogram_bin(&histograms.m, block, sample->m);
    waiting->energy = sample->energy;
    sample_values(sample, waiting->values);
}

void waiting_sample_add(struct waiting_sample *restrict waiting)
{
    double *restrict sums = waiting->energy_bin;
    if (!sums) return;
    waiting->energy_bin = NULL;
    const double energy = waiting->energy, m = waiting->values[VALUE_M], m2 = m * m;
    sums[SUM_COUNT] += 1;
    sums[SUM_E] += energy;
    sums[SUM_E2] += energy * energy;
#pragma GCC unroll 16
    for (int v = 0; v < VALUE_COUNT; v++) {
        sums[SUM_VALUES + v] += waiting->values[v];
        sums[SUM_VALUES_E + v] += waiting->values[v] * energy;
    }
    double *m_sums = waiting->m_bin;
    if (!m_sums) return;
    m_sums[M_SUM_COUNT] += 1;
    m_sums[M_SUM_M] += m;
    m_sums[M_SUM_M2] += m2;
    m_sums[M_SUM_M4] += m2 * m2;
}

static void add_sample(struct histograms histograms, int block, const struct sample *sample)
{
    struct waiting_sample waiting;
    find_bins(&waiting, histograms, block, sample);
    waiting_sample_add(&waiting);
}

static void add_block(struct histograms histograms, int block, const struct block *other)
{
    histogram_merge(&histograms.energy, block, &other->energy_axis, (const double *)other->energy);
    histogram_merge(&histograms.m, block, &other->m_axis, (const double *)other->m);
}

int record_groups(int64_t copies)
{
    return copies < RECORD_MOST_GROUPS ? (int)copies : RECORD_MOST_GROUPS;
}

/* An even number, so that they can merge in pairs. */
static int most_stretches(int64_t copies)
{
    return RECORD_BLOCKS / 2 / record_groups(copies) * 2;
}

int64_t record_stretch_after(int64_t copies, int64_t rounds)
{
    int64_t stretch = 1;
    while (rounds / stretch >= most_stretches(copies)) stretch *= 2;
    return stretch;
}

int record_blocks_after(int64_t copies, int64_t rounds)
{
    const int64_t stretch = record_stretch_after(copies, rounds);
    return (int)((rounds + stretch - 1) / stretch) * record_groups(copies);
}

int record_blocks(const struct record *record)
{
    return record_blocks_after(record->copies, record->rounds);
}

void record_init(struct record *record, const struct model *model)
{
    memset(record, 0, sizeof *record);
    record->copies = record->block_rounds = 1;
    init_axes(HISTOGRAMS_OF(record, 0), model);
}

void record_add(struct record *record, const struct sample *sample)
{
    const int block = (int)(record->rounds / record->block_rounds);
    add_sample(HISTOGRAMS_OF(record, block + 1), block, sample);
}

void record_add_block(struct record *record, int group, const struct block *block)
{
    const int groups = record_groups(record->copies), first = (int)(record->rounds / record->block_rounds) * groups;
    add_block(HISTOGRAMS_OF(record, first + groups), first + group, block);
}

static void merge_stretch_pairs(double *cells, size_t per_stretch, size_t stretches)
{
    for (size_t t = 0; t < stretches / 2; t++)
        for (size_t i = 0; i < per_stretch; i++)
            cells[t * per_stretch + i] = cells[2 * t * per_stretch + i] + cells[(2 * t + 1) * per_stretch + i];
    memset(cells + stretches / 2 * per_stretch, 0, stretches / 2 * per_stretch * sizeof *cells);
}

void record_end_round(struct record *record)
{
    const int stretches = most_stretches(record->copies);
    if (++record->rounds < stretches * record->block_rounds) return;
    const size_t bins = (size_t)record_groups(record->copies) * RECORD_BINS;
    merge_stretch_pairs((double *)record->energy, bins * ENERGY_BIN_SUMS, (size_t)stretches);
    merge_stretch_pairs((double *)record->m, bins * M_BIN_SUMS, (size_t)stretches);
    record->block_rounds *= 2;
}

static double stretches_holding(double rounds, double stretch)
{
    return ceil(rounds / stretch * (1 - 0x1p-50));
}

double record_discarded_share(int64_t copies, int64_t rounds, double share)
{
    const double stretch = (double)record_stretch_after(copies, rounds);
    const double stretches = stretches_holding(share * (double)rounds, stretch);
    return stretches > 0 ? fmin(stretches * stretch / (double)rounds, 1) : 0;
}

double record_discard(struct record *record, double share)
{
    const double stretches = stretches_holding(share * (double)record->rounds, (double)record->block_rounds);
    const size_t blocks = (size_t)stretches * (size_t)record_groups(record->copies);
    memset(record->energy, 0, blocks * sizeof *record->energy);
    memset(record->m, 0, blocks * sizeof *record->m);
    return record_discarded_share(record->copies, record->rounds, share);
}

void record_block_sums(const struct record *record, int block, double sums[ENERGY_BIN_SUMS])
{
    memset(sums, 0, ENERGY_BIN_SUMS * sizeof *sums);
    for (int bin = 0; bin < RECORD_BINS; bin++)
        for (int i = 0; i < ENERGY_BIN_SUMS; i++) sums[i] += record->energy[block][bin][i];
}

void block_init(struct block *block, const struct model *model)
{
    block_clear(block);
    init_axes(HISTOGRAMS_OF(block, 1), model);
}

void block_add(struct block *block, const struct sample *sample)
{
    add_sample(HISTOGRAMS_OF(block, 1), 0, sample);
}

void block_add_soon(struct block *block, const struct sample *sample, struct waiting_sample *waiting)
{
    enum { SUMS_IN_LINE = 8 };
    waiting_sample_add(waiting);
    find_bins(waiting, HISTOGRAMS_OF(block, 1), 0, sample);
#pragma GCC unroll 8
    for (int i = 0; i < ENERGY_BIN_SUMS; i += SUMS_IN_LINE) __builtin_prefetch(waiting->energy_bin + i);
    __builtin_prefetch(waiting->energy_bin + ENERGY_BIN_SUMS - 1);
    if (waiting->m_bin) __builtin_prefetch(waiting->m_bin);
}

void block_merge(struct block *block, const struct block *other)
{
    add_block(HISTOGRAMS_OF(block, 1), 0, other);
}

void block_clear(struct block *block)
{
    memset(block->energy, 0, sizeof block->energy);
    memset(block->m, 0, sizeof block->m);
}
