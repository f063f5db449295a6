/* All that is kept of the samples at one temperature: per block of simulation time, a histogram of the energy and one
 * of m. Bins hold sums over their samples, so no result comes from a bin's centre.
 *
 * A record has a fixed size. Bins merge in pairs when the range outgrows them, and so do blocks when they run out.
 * Blocks count rounds, so block b is the same stretch of time at every temperature of a run. */
#ifndef TERRACE_STATS_RECORD_H
#define TERRACE_STATS_RECORD_H

#include "model/model.h"
#include "model/observables.h"

enum { RECORD_BLOCKS = 128, RECORD_BINS = 64 };

/* Places in an energy bin: value v is at SUM_VALUES + v, and v times the energy at SUM_VALUES_E + v. */
enum {
    SUM_COUNT,
    SUM_E,
    SUM_E2,
    SUM_VALUES,
    SUM_VALUES_E = SUM_VALUES + VALUE_COUNT,
    ENERGY_BIN_SUMS = SUM_VALUES_E + VALUE_COUNT
};

/* Places in a bin of m. */
enum { M_SUM_COUNT, M_SUM_M, M_SUM_M2, M_SUM_M4, M_BIN_SUMS };

/* Bin i starts at origin + (first + i) * width. `first` is a whole number. */
struct axis {
    double origin, width, first;
};

/* Holds no pointers, so that it can be sent and stored as it is. */
struct record {
    int64_t rounds;       /* ended so far */
    int64_t block_rounds; /* rounds in a full block: a power of two */
    struct axis energy_axis, m_axis;
    double energy[RECORD_BLOCKS][RECORD_BINS][ENERGY_BIN_SUMS];
    double m[RECORD_BLOCKS][RECORD_BINS][M_BIN_SUMS];
};

void record_init(struct record *record, const struct model *model);
void record_add(struct record *record, const struct sample *sample);
void record_end_round(struct record *record);

/* Blocks with an ended round in them. The last may be short. */
int record_blocks(const struct record *record);

#endif
