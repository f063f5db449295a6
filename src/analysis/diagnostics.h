/* Warnings on what the analysis of a model could not find, or found on weak grounds. */
#ifndef TERRACE_ANALYSIS_DIAGNOSTICS_H
#define TERRACE_ANALYSIS_DIAGNOSTICS_H

#include "analysis/analysis.h"

/* A quantity needs this many sizes, and then its fit has no freedom left to be tested with. */
enum { FEWEST_SIZES = 3 };

/* For a finished analysis. Also sets its `weak`. */
void diagnostics_run(struct model_analysis *model);

#endif
