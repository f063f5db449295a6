/* The answer as a table for a paper. */
#ifndef TERRACE_REPORT_TABLE_LATEX_H
#define TERRACE_REPORT_TABLE_LATEX_H

#include <stdio.h>

#include "analysis/analysis.h"

/* One `table` environment, in ASCII, that needs no package. Failed writes are left in the stream's error flag. */
void latex_write(const struct analysis *analysis, FILE *stream);

#endif
