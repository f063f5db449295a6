/* From a model to its answer: stages of ordinary runs, each decided from the analysis of those before it.
 * docs/study.md has the method. The models of a list go through their stages side by side. */
#ifndef TERRACE_STUDY_STUDY_H
#define TERRACE_STUDY_STUDY_H

#include "analysis/analysis.h"
#include "job/job.h"
#include "store/lock.h"
#include "study/decision.h"

struct model_study {
    struct study_settings settings;
    struct target target;
    struct journal *journal;
    struct lock lock;
    enum decision decision;
};

/* On rank 0; the other ranks keep theirs at {0}. */
struct study {
    int count;
    struct model_study *models;
};

/* For the scan's tasks, which are its models. Reads their journals, and writes nothing. Free it on failure too. */
MUST_CHECK bool study_open(struct study *study, const struct scan *scan, struct error *error);
void study_free(struct study *study);

/* Collective. Goes on until each model has its answer or has shown no transition. Fails and stops as scan_run does. */
MUST_CHECK bool study_run(struct job *job, struct study *study, struct error *error);

/* Of these models' own runs, whatever else their directory holds. `analysis->inputs` is filled in too. Free both
 * whether this fails or not. */
MUST_CHECK bool study_analyze(const struct model_study *models, int count, struct analysis *analysis,
                              struct error *error);

/* Fails with STATUS_NO_TRANSITION if a model has shown none. */
MUST_CHECK bool study_check_endings(const struct study *study, struct error *error);

#endif
