/* The report's web page, which needs no other file and has no script. */
#ifndef TERRACE_REPORT_PAGE_PAGE_H
#define TERRACE_REPORT_PAGE_PAGE_H

#include "analysis/analysis.h"
#include "report/figure/figure.h"

struct report {
    const struct analysis *analysis;
    struct analysis_options options;
    const struct result *runs; /* as the analysis was given them */
    int run_count;
    const struct warnings *unreadable; /* files that gave no outline */
    struct warnings troubles;          /* figures that could not be made; the caller frees these */
};

/* False if memory runs out. Failed writes are left in the stream's error flag. */
MUST_CHECK bool page_write(FILE *stream, const struct report *report, const struct gallery *gallery);

#endif
