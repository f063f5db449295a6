/* Parts of a diagnosis that several methods share: verdicts, and advice on what was not found, or found on weak
 * grounds.
 */
#ifndef TERRACE_ANALYSIS_DIAGNOSTICS_H
#define TERRACE_ANALYSIS_DIAGNOSTICS_H

#include "analysis/model_analysis.h"

/* A quantity needs this many sizes, and then its fit has no freedom left to be tested with. */
enum { FEWEST_SIZES = 3 };

/* Sizes that disagree within themselves, are empty or are too few. Every model gets this. */
void diagnose_sizes(struct model_analysis *model);

/* Says which runs the answer leaves out for their boundary. */
void diagnose_boundaries(struct model_analysis *model);

/* Completes the model's verdict, given that on the samples under its answer. */
void diagnose_answer(struct model_analysis *model, bool has_answer, struct traced_verdict samples);

/* Sets all verdicts of an answer that consists of T_c, the other quantities and the couplings. */
void diagnose_critical_point(struct model_analysis *model);

/* Why the crossings have led to no T_c. */
void diagnose_crossings(struct model_analysis *model);

#endif
