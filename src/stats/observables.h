/* The observables, as functions of the moments at one temperature. */
#ifndef TERRACE_STATS_OBSERVABLES_H
#define TERRACE_STATS_OBSERVABLES_H

#include "stats/record.h"

enum observable {
    OBS_E,
    OBS_C,
    OBS_M,
    OBS_M2,
    OBS_BINDER,
    OBS_CHI,
    OBS_CHI0,
    OBS_PHI,
    OBS_HBAR,
    OBS_H0,
    OBS_ORDER2,
    OBS_ORDER3,
    OBS_HSQ,
    OBS_COLUMNS,               /* those above are the columns of a summary */
    OBS_M_SLOPE = OBS_COLUMNS, /* d ln<m> / d beta */
    OBS_PHI_SLOPE,             /* d ln<phi> / d beta */
    OBS_COUNT
};

struct moments {
    double energy, energy_variance;
    double mean[VALUE_COUNT];
    double covariance[VALUE_COUNT]; /* with the energy */
};

const char *observable_name(enum observable observable);

/* From the sums of an energy bin, or of several added up. All are NaN if there is no sample. */
struct moments moments_from_sums(const double sums[ENERGY_BIN_SUMS]);

/* The standard deviation of the energy. It is 0, and not a rounding error, for a bin with one energy in it. */
double moments_energy_spread(const struct moments *moments);

void observables_from_moments(const struct moments *moments, const struct model *model, double temperature,
                              double values[OBS_COUNT]);

#endif
