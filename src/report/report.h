/* From an analysis to a directory with the page and, for each figure, an SVG file, its data and its script. */
#ifndef TERRACE_REPORT_REPORT_H
#define TERRACE_REPORT_REPORT_H

#include "analysis/analysis.h"

#define REPORT_PAGE "index.html"

struct report {
    const struct analysis *analysis;
    struct analysis_options options;
    const struct result *runs; /* as the analysis was given them */
    int run_count;
    const struct warnings *unreadable; /* files that gave no outline */
    struct warnings troubles;          /* figures that could not be made; the caller frees these */
};

/* A figure that fails is added to the troubles, and the page is made without it. */
MUST_CHECK bool report_write(struct report *report, const char *directory, struct error *error);

#endif
