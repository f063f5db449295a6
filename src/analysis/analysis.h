/* Finite-size scaling of a set of runs, model by model. docs/analysis.md gives the method. Nothing here prints.
 *
 *     struct inputs inputs = {0};
 *     struct analysis analysis = {.inputs = &inputs};
 *     if (inputs_find(&inputs, paths, count, error) && analysis_run(&analysis, error))
 *         for (each model) read its `of` and `verdict`, and act on its `warnings.advice`;
 */
#ifndef TERRACE_ANALYSIS_ANALYSIS_H
#define TERRACE_ANALYSIS_ANALYSIS_H

#include "analysis/inputs.h"
#include "analysis/method.h"
#include "base/interrupt.h"

struct analysis {
    struct inputs *inputs; /* set by the caller; files whose histograms cannot be read join its `unreadable` */
    struct analysis_options options; /* set by the caller */
    struct interrupt interrupt;      /* likewise; it is asked before each size is read */
    int model_count;
    struct model_analysis *models; /* in the order of the runs */
};

/* Reads the histograms of one run at a time. Free the analysis whether this fails or not. */
MUST_CHECK bool analysis_run(struct analysis *analysis, struct error *error);
void analysis_free(struct analysis *analysis);

/* The part of analysis_run that comes after reading: `model` has all its runs, with at most FIT_MAX_POINTS
 * sizes for each boundary, perhaps warnings, and is otherwise zero. False if memory runs out. */
MUST_CHECK bool analysis_apply_methods(struct model_analysis *model);

#endif
