/* All that is kept of the samples at one temperature: block by block, a histogram of the energy and one of m.
 *
 * A block holds one stretch of rounds of one group of copies, so block b means the same at every temperature of a run.
 * With G groups, copy c is in group c % G, and block t G + g is stretch t of group g. A record has a fixed size:
 * stretches merge in pairs when the blocks run out. */
#ifndef TERRACE_STATS_RECORD_H
#define TERRACE_STATS_RECORD_H

#include "stats/histogram.h"

/* An even number of groups keeps even and odd copies apart, which start differently. */
enum { RECORD_BLOCKS = 128, RECORD_MOST_GROUPS = 16 };

/* Holds no pointers, so that it can be sent and stored as it is. */
struct record {
    int64_t copies;
    int64_t rounds;       /* that each copy has ended */
    int64_t block_rounds; /* in a full stretch: a power of two */
    struct axis energy_axis, m_axis;
    double energy[RECORD_BLOCKS][RECORD_BINS][ENERGY_BIN_SUMS];
    double m[RECORD_BLOCKS][RECORD_BINS][M_BIN_SUMS];
};

/* One block on axes of its own. A copy fills one during a stretch, and they are then pooled into the record. */
struct block {
    struct axis energy_axis, m_axis;
    double energy[RECORD_BINS][ENERGY_BIN_SUMS];
    double m[RECORD_BINS][M_BIN_SUMS];
};

int record_groups(int64_t copies);

/* Rounds in a full stretch, and blocks with an ended round in them, after that many rounds of each copy. The last
 * stretch may be short. */
int64_t record_stretch_after(int64_t copies, int64_t rounds);
int record_blocks_after(int64_t copies, int64_t rounds);
int record_blocks(const struct record *record);

/* For one copy. For more, set `copies` next. */
void record_init(struct record *record, const struct model *model);

/* Both add to the stretch under way: a sample of a lone copy, or the block of a group. */
void record_add(struct record *record, const struct sample *sample);
void record_add_block(struct record *record, int group, const struct block *block);

void record_end_round(struct record *record);

/* Empties the first stretches, as few as hold that share of the rounds. Returns the share that they held. */
double record_discard(struct record *record, double share);
double record_discarded_share(int64_t copies, int64_t rounds, double share);

/* A block with its energy bins added up. */
void record_block_sums(const struct record *record, int block, double sums[ENERGY_BIN_SUMS]);

void block_init(struct block *block, const struct model *model);
void block_add(struct block *block, const struct sample *sample);
void block_merge(struct block *block, const struct block *other);

/* The blocks of many copies outgrow the caches. So a sample can wait while its bins are fetched: until the next sample
 * takes its place, or until waiting_sample_add, which must come before any other use of its block. Zeroed, none waits.
 */
struct waiting_sample {
    double *energy_bin, *m_bin;
    double energy, values[VALUE_COUNT];
};

void block_add_soon(struct block *block, const struct sample *sample, struct waiting_sample *waiting);
void waiting_sample_add(struct waiting_sample *waiting);

/* Drops the samples, but keeps the axes that have grown to fit them. */
void block_clear(struct block *block);

#endif
