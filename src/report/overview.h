/* The analysis of one model, for a person at a terminal. */
#ifndef TERRACE_REPORT_OVERVIEW_H
#define TERRACE_REPORT_OVERVIEW_H

#include <stdio.h>

#include "analysis/analysis.h"

/* Failed writes are left in the stream's error flag. */
MUST_CHECK bool overview_write(const struct model_analysis *model, FILE *stream, struct error *error);

#endif
