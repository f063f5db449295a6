/* From an analysis to a directory with the page and, for each figure, an SVG file, its data and its script. */
#ifndef TERRACE_REPORT_REPORT_H
#define TERRACE_REPORT_REPORT_H

#include "report/page/page.h"

#define REPORT_PAGE "index.html"

/* A figure that fails is added to the troubles, and the page is made without it. */
MUST_CHECK bool report_write(struct report *report, const char *directory, struct error *error);

#endif
