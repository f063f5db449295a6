/* What a study tells while it works: a line for each decision, and the progress of the whole. Of what its many runs
 * tell, only warnings and errors get through. */
#ifndef TERRACE_STUDY_LOG_H
#define TERRACE_STUDY_LOG_H

#include "study/study.h"

struct study_log {
    const struct study *study;
    const struct observer *shown;
    double began, work_at_first; /* on clock_seconds, and what was done by then; NaN until the first progress */
    double next_post;
    int64_t posts;
};

/* Returns the observer for the stages' scans. */
struct observer study_log_start(struct study_log *log, const struct study *study, const struct observer *shown);

/* The journal's ending, or else its last stage, with those words before it. */
void study_log_decision(const struct study_log *log, const struct journal *journal, const struct study_settings *study,
                        const char *words);

/* Once in a job, as its first scan begins. */
void study_log_ranks(const struct study_log *log, const struct scan *scan, int ranks);

#endif
