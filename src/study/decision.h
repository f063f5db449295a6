/* From the analysis of a study's runs so far to its next stage. No MPI, files or clock. docs/study.md has the rules. */
#ifndef TERRACE_STUDY_DECISION_H
#define TERRACE_STUDY_DECISION_H

#include "study/journal.h"
#include "study/target.h"

enum decision { STUDY_GOES_ON, STUDY_HAS_ANSWER, STUDY_HAS_NO_TRANSITION };

/* Adds a stage to the journal, or else sets its `ending`. All its runs must be complete, and `model` their analysis;
 * that is NULL before the first stage. */
enum decision study_decide(struct journal *journal, const struct study_settings *study, struct target target,
                           const struct model_analysis *model);

#endif
