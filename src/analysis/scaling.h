/* From the curves of one model to all else in its analysis. */
#ifndef TERRACE_ANALYSIS_SCALING_H
#define TERRACE_ANALYSIS_SCALING_H

#include "analysis/analysis.h"

/* `model` has its model and its sizes, at most FIT_MAX_POINTS of them, perhaps remarks, and is otherwise zero.
 * False if memory runs out. */
MUST_CHECK bool scaling_analyze(struct model_analysis *model, const struct analysis_options *options);

void model_analysis_free(struct model_analysis *model);

#endif
