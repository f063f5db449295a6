/* The fits of the methods that rest on a torus's windings, alone or with runs in a frame. docs/windings.md gives the
 * method. */
#ifndef TERRACE_ANALYSIS_WINDINGS_H
#define TERRACE_ANALYSIS_WINDINGS_H

#include "analysis/model_analysis.h"

/* With each boundary. Fewer sizes, or a shorter span, cannot tell the terms apart. */
enum { WINDINGS_FEWEST_SIZES = 6, WINDINGS_LEAST_SPAN = 4 };
#define WINDINGS_NEED "it takes 6 sizes over a factor of 4"

/* Whether the selected sizes with that boundary that cover the temperature are enough for these fits. */
bool windings_have_sizes(const struct model_analysis *model, enum boundary boundary, double temperature);

/* The crossings of g_wind1 on the tori among the selected sizes. False if memory runs out. */
MUST_CHECK bool windings_find_crossings(struct model_analysis *model);

/* The T_c of the options; or else the last crossing; or else the middle of the largest size's range. */
double windings_start_of_search(const struct model_analysis *model);

/* Fills in the answer. The search for T_c starts at `temperature`, unless the options fix it. If that fails, the answer
 * stays blank. False if memory runs out. */
MUST_CHECK bool windings_fit(struct model_analysis *model, struct resampled_fits *fits, double temperature);

/* Sets all verdicts of such an answer, and advises. */
void windings_diagnose(struct model_analysis *model);

#endif
