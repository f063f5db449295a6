/* Histograms whose range follows their samples. Bins hold sums over their samples, so no result comes from a bin's
 * centre, and they merge in pairs when the range outgrows them. */
#ifndef TERRACE_STATS_HISTOGRAM_H
#define TERRACE_STATS_HISTOGRAM_H

#include <stddef.h>

#include "model/observables.h"

enum { RECORD_BINS = 64 };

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

/* Blocks of bins on one axis: [blocks][RECORD_BINS][sums], with the count first in each bin. */
struct histogram {
    struct axis *axis;
    double *cells;
    size_t sums;
    int blocks;
};

/* The bin of x in that block. */
double *histogram_bin(const struct histogram *histogram, int block, double x);

/* Adds one block of bins to that block. Their axis must have grown from the same first one as the histogram's. */
void histogram_merge(const struct histogram *histogram, int block, const struct axis *axis, const double *bins);

#endif
