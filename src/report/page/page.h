/* The report's web page, which needs no other file and has no script. */
#ifndef TERRACE_REPORT_PAGE_PAGE_H
#define TERRACE_REPORT_PAGE_PAGE_H

#include "report/figure/figure.h"
#include "report/report.h"

/* False if memory runs out. Failed writes are left in the stream's error flag. */
MUST_CHECK bool page_write(FILE *stream, const struct report *report, const struct gallery *gallery);

#endif
