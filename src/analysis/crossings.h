/* Where the Binder cumulants of two sizes meet. */
#ifndef TERRACE_ANALYSIS_CROSSINGS_H
#define TERRACE_ANALYSIS_CROSSINGS_H

#include "analysis/analysis.h"

/* The place of the size that the one at `place` is paired with: the nearest to twice its own. -1 if all that are
 * larger are too close to it. */
int partner_of(const struct model_analysis *model, int place);

/* Sets the crossings and the line through them, and warns of pairs that have none. False if memory runs out. */
MUST_CHECK bool crossings_find(struct model_analysis *model, struct warnings *warnings);

/* Sets each crossing's `fitted` from the fit that gave T_c. */
void crossings_compare(struct model_analysis *model, const struct scaling_fit *tc);

#endif
