/* The moments at one temperature, and the observables as functions of them. */
#ifndef TERRACE_STATS_MOMENTS_H
#define TERRACE_STATS_MOMENTS_H

#include "stats/record.h"

struct observable_row {
    const char *name, *label;
    enum visibility visibility;
    unsigned traits;
};
extern const struct observable_row OBSERVABLES[OBS_COUNT];

struct moments {
    double energy, energy_variance;
    double mean[VALUE_COUNT];
    double covariance[VALUE_COUNT]; /* with the energy */
};

const char *value_name(enum sampled_value value);

/* From the sums of an energy bin, or of several added up. All are NaN if there is no sample. */
struct moments moments_from_sums(const double sums[ENERGY_BIN_SUMS]);

/* The standard deviation of the energy. It is 0, and not a rounding error, for a bin with one energy in it. */
double moments_energy_spread(const struct moments *moments);

/* With the means of heights taken over the surfaces that do not wind. */
struct moments moments_as_defined(const struct moments *recorded, const struct model *model);

void observables_from_moments(const struct moments *recorded, const struct model *model, double temperature,
                              double values[OBS_COUNT]);

/* This and the next take moments as they are defined. */
void observables_from_defined(const struct moments *moments, const struct model *model, double temperature,
                              double values[OBS_COUNT]);

/* How far each observable moves, up or down, for each unit of weight that a sample like this one gains. */
void sample_effects(const struct moments *moments, const struct model *model, double temperature,
                    const struct sample *sample, double effects[OBS_COUNT]);

#endif
