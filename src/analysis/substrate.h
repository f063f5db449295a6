/* Whether the sizes of a model with a substrate energy bear out a critical point. Small ones hardly feel that energy,
 * and show the critical point of the model without it, shifted. So a good fit proves nothing here. */
#ifndef TERRACE_ANALYSIS_SUBSTRATE_H
#define TERRACE_ANALYSIS_SUBSTRATE_H

#include "analysis/model_analysis.h"

/* Where the two phases have equal weight, phi is about 1/2. A size below this is well past that. */
#define MOST_PHI_IF_COVERED (1.0 / 3)

/* Both need the model's crossings. A model without a substrate energy leaves no doubt. */
bool substrate_leaves_doubt(const struct model_analysis *model);

/* Gives the first reason for that doubt, with one piece of advice. */
void substrate_warn_of_doubt(struct model_analysis *model);

#endif
