/* The report's web page, which needs no other file and has no script. */
#ifndef TERRACE_REPORT_PAGE_PAGE_H
#define TERRACE_REPORT_PAGE_PAGE_H

#include "analysis/analysis.h"
#include "report/figure/figure.h"

struct report {
    const struct analysis *analysis;
    bool wants_pdf;
    struct warnings troubles; /* figures that could not be made; the caller frees these */
};

/* False if memory runs out. Failed writes are left in the stream's error flag. */
MUST_CHECK bool page_write(FILE *stream, const struct report *report, const struct gallery *gallery);

#endif
