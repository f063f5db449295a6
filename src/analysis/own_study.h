/* This project's own study of the paper's model, which the build reads from docs/results.tsv. It is for showing beside
 * results; no estimate depends on it. */
#ifndef TERRACE_ANALYSIS_OWN_STUDY_H
#define TERRACE_ANALYSIS_OWN_STUDY_H

#include "stats/jackknife.h"

struct own_result {
    double eps1; /* scaled to tau = 2 */
    struct estimate n;
};

/* Ends with an eps1 of NaN. */
extern const struct own_result OWN_STUDY[];

#endif
