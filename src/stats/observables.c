#include "stats/observables.h"

#include <math.h>

const char *observable_name(enum observable observable)
{
    static const char *const names[OBS_COUNT] = {"e",      "c",      "m",   "m2",      "binder",
                                                 "chi",    "chi0",   "phi", "hbar",    "h0",
                                                 "order2", "order3", "hsq", "m_slope", "phi_slope"};
    return names[observable];
}

/* Rounding may leave the variance of a constant a little below zero. A NaN stays one. */
static double variance(double mean_square, double mean)
{
    const double difference = mean_square - mean * mean;
    return difference < 0 ? 0 : difference;
}

struct moments moments_from_sums(const double sums[ENERGY_BIN_SUMS])
{
    const double count = sums[SUM_COUNT] > 0 ? sums[SUM_COUNT] : NAN;
    struct moments moments = {.energy = sums[SUM_E] / count};
    moments.energy_variance = variance(sums[SUM_E2] / count, moments.energy);
    for (int v = 0; v < VALUE_COUNT; v++) {
        moments.mean[v] = sums[SUM_VALUES + v] / count;
        moments.covariance[v] = sums[SUM_VALUES_E + v] / count - moments.mean[v] * moments.energy;
    }
    return moments;
}

double moments_energy_spread(const struct moments *moments)
{
    return moments->energy_variance <= 1e-12 * moments->energy * moments->energy ? 0 : sqrt(moments->energy_variance);
}

void observables_from_moments(const struct moments *moments, const struct model *model, double temperature,
                              double values[OBS_COUNT])
{
    const double sites = (double)model_sites(model), *mean = moments->mean;
    values[OBS_E] = moments->energy / sites;
    values[OBS_C] = moments->energy_variance / (sites * temperature * temperature);
    values[OBS_M] = mean[VALUE_M];
    values[OBS_M2] = mean[VALUE_M2];
    values[OBS_BINDER] = 1 - mean[VALUE_M4] / (3 * mean[VALUE_M2] * mean[VALUE_M2]);
    values[OBS_CHI] = sites * variance(mean[VALUE_M2], mean[VALUE_M]) / temperature;
    values[OBS_CHI0] = sites * mean[VALUE_M2] / temperature;
    values[OBS_PHI] = mean[VALUE_PHI];
    values[OBS_HBAR] = mean[VALUE_HBAR];
    values[OBS_H0] = mean[VALUE_H0];
    values[OBS_ORDER2] = mean[VALUE_ORDER2];
    values[OBS_ORDER3] = mean[VALUE_ORDER3];
    values[OBS_HSQ] = mean[VALUE_HSQ];
    values[OBS_M_SLOPE] = -moments->covariance[VALUE_M] / mean[VALUE_M];
    values[OBS_PHI_SLOPE] = -moments->covariance[VALUE_PHI] / mean[VALUE_PHI];
}
