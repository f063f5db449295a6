/* Multi-histogram reweighting (Ferrenberg and Swendsen, Phys. Rev. Lett. 63, 1195). With n_k samples at beta_k, a
 * sample of energy E weighs
 *
 *     w(beta) = exp(-beta E) / sum over k of n_k exp(f_k - beta_k E),    exp(-f_k) = sum over samples of w(beta_k)
 *
 * A bin stands in as two points, one standard deviation either side of its mean energy, which between them have the
 * bin's count and its sums of E, E^2, O and O E exactly. Each jackknife sample has free energies f of its own. */
#ifndef TERRACE_STATS_REWEIGHT_H
#define TERRACE_STATS_REWEIGHT_H

#include "stats/dataset.h"

struct reweighted {
    double temperature;            /* set by the caller */
    double independent;            /* samples that count here: (sum of w)^2 / sum of w^2 */
    bool covered;                  /* whether the histograms reach here well enough for the errors to hold */
    struct traced_verdict verdict; /* the gravest among the samples that count here */
    struct moments moments;        /* as recorded */
    double value[OBS_COUNT];
    /* What leaving out each slice does to the value, scaled so that the squares add up to the squared error. */
    double shift[OBS_COUNT][DATASET_SLICES];
    /* [ln Z(T) - ln Z(T0)] / N, with T0 the coldest source. NaN across a gap, or past samples out of equilibrium. */
    double lnz, lnz_shift[DATASET_SLICES];
    double least_error[OBS_COUNT], lnz_least_error; /* of what rests on few events: see rare_events.h */
};

/* Fills in each of `count` targets. The dataset must have a source. */
MUST_CHECK bool reweight(const struct dataset *dataset, struct reweighted *targets, int count, struct error *error);

struct estimate reweighted_estimate(const struct reweighted *target, enum observable observable);
struct estimate reweighted_lnz(const struct reweighted *target);

#endif
