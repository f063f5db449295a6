/* Measuring a surface: whole-number sums over its sites, and the sample that they give. */
#ifndef TERRACE_MODEL_MEASURE_H
#define TERRACE_MODEL_MEASURE_H

#include "base/simd.h"
#include "model/observables.h"
#include "model/surface.h"

/* Counts `sites` sites of one height. */
void site_sums_add(struct site_sums *site_sums, int height, int64_t sites);

/* Counts sites of one height that have this weight in the window, on any scale. */
void bulk_sums_add(struct bulk_sums *bulk, int height, int64_t weight);

/* From the defining flows of a closed surface, whose length and excess the caller knows, but for the diagonal steps. */
MUST_CHECK bool measure_flows(struct site_sums *site_sums, const struct model *model, const struct grid *grid,
                              const int8_t *flows, struct energy_terms steps, enum simd simd, struct error *error);

/* In a frame. */
MUST_CHECK bool measure_heights(struct site_sums *site_sums, const struct model *model, const struct grid *grid,
                                const int16_t *heights, enum simd simd, struct error *error);

/* A field that the model does not have is NaN. */
struct sample site_sums_sample(const struct site_sums *site_sums, const struct model *model);

#endif
