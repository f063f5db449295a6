/* From a model's exponents to the Coulomb gas. */
#ifndef TERRACE_ANALYSIS_COUPLINGS_H
#define TERRACE_ANALYSIS_COUPLINGS_H

#include "analysis/analysis.h"
#include "analysis/resampled.h"

/* Every quantity under every variation, and room for one more. */
struct chain {
    struct resampled of[QUANTITY_COUNT][VARIATION_COUNT];
    struct resampled spare;
};

/* Sets model->coulomb, from model->of and the chain that gave it. */
void couplings_find(struct model_analysis *model, struct chain *chain);

#endif
