/* The details of an analysis, for people. */
#ifndef TERRACE_REPORT_TABLE_OVERVIEW_H
#define TERRACE_REPORT_TABLE_OVERVIEW_H

#include <stdio.h>

#include "analysis/analysis.h"
#include "report/table/table.h"

enum { OVERVIEW_CROSSINGS = 0, OVERVIEW_SECTIONS = 6 };

/* Fills an empty table with one section, which may have no rows, and returns its title. */
const char *overview_fill(struct table *table, int section, const struct model_analysis *model);

/* Failed writes are left in the stream's error flag. */
MUST_CHECK bool overview_write(const struct model_analysis *model, FILE *stream, struct error *error);

/* The main results of the models that have any, side by side; nothing unless there are two. */
MUST_CHECK bool overview_compare(const struct analysis *analysis, FILE *stream, struct error *error);

#endif
