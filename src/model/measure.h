/* Measuring a surface: whole-number sums over its sites, and the sample that they give. */
#ifndef TERRACE_MODEL_MEASURE_H
#define TERRACE_MODEL_MEASURE_H

#include "base/simd.h"
#include "model/sample.h"
#include "model/surface.h"

/* Sites at height 0 add to none of the sums. */
struct site_sums {
    struct energy_terms terms;
    int64_t odd, not_thirds, not_fourths; /* heights that 2, 3 and 4 do not divide */
    int64_t heights, squares;
    int centre; /* height of site (L/2, L/2) */
};

/* Counts `sites` sites of one height. */
void site_sums_add(struct site_sums *site_sums, int height, int64_t sites);

/* From the flows of a closed surface, whose length and excess the caller knows. */
MUST_CHECK bool measure_flows(struct site_sums *site_sums, const struct grid *grid, const int8_t *flows,
                              struct energy_terms steps, enum simd simd, struct error *error);

MUST_CHECK bool measure_heights(struct site_sums *site_sums, const struct grid *grid, const int16_t *heights,
                                enum step_law steps, enum simd simd, struct error *error);

struct sample site_sums_sample(const struct site_sums *site_sums, const struct model *model);

#endif
