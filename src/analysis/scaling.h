/* Steps that the methods for a critical point share. Each quantity is fitted once as chosen, and once for each
 * variation.
 */
#ifndef TERRACE_ANALYSIS_SCALING_H
#define TERRACE_ANALYSIS_SCALING_H

#include "analysis/model_analysis.h"

/* Takes T_c from the options, if they give it. */
bool scaling_fix_tc(struct model_analysis *model, struct resampled_fits *fits);

/* Fits a quantity by its own observable, at that temperature; for a T_c, the search starts there. */
void scaling_find_quantity(struct model_analysis *model, struct resampled_fits *fits, enum quantity quantity,
                           const struct resampled *temperature);

/* By quantity, keeping the order within each. */
void scaling_sort_fits(struct model_analysis *model);

/* If there is a T_c, adds the quantities that have no bit in `done`, the fits for comparison and the effective
 * exponents.
 */
void scaling_complete(struct model_analysis *model, struct resampled_fits *fits, unsigned done);

#endif
