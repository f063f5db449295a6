/* One fit of all bulk observables, with one T_c. With W the number of vertices in a row, each observable y, or ln y if
 * it follows a power, is
 *
 *     y(T) + (dy/dT) dT = a + b ln W + c W^-omega + d / W + e W^-further
 *
 * with a to e of its own, and dT = T_c - T in common. That is linear in all parameters. The moment ratio has
 * no b, which is what tells a wrong T_c from another exponent. docs/analysis.md gives the reasons. */
#ifndef TERRACE_ANALYSIS_FIT_JOINT_FIT_H
#define TERRACE_ANALYSIS_FIT_JOINT_FIT_H

#include "analysis/model_analysis.h"

/* Fewer sizes, or a shorter span, cannot tell the terms apart. The window is not yet smooth on a smaller lattice. */
enum { JOINT_FEWEST_SIZES = 7, JOINT_LEAST_SPAN = 10, JOINT_SMALLEST_SIZE = 5 };

/* Adds the fits and sets the results of each quantity that has a bulk observable. The search for T_c starts at
 * `temperature`, unless T_c is fixed there. If the fit fails, the results are NaN. */
void joint_fit_run(struct model_analysis *model, struct resampled_fits *fits, double temperature);

#endif
