/* Which figures a report has. */
#ifndef TERRACE_REPORT_FIGURE_GALLERY_H
#define TERRACE_REPORT_FIGURE_GALLERY_H

#include "report/figure/figure.h"

/* All of them, in the order of the page. Files that cannot be read again are added to `troubles`. */
void gallery_fill(struct gallery *gallery, const struct analysis *analysis, struct warnings *troubles);

#endif
