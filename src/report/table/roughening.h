/* The roughening temperature, for people. */
#ifndef TERRACE_REPORT_TABLE_ROUGHENING_H
#define TERRACE_REPORT_TABLE_ROUGHENING_H

#include "analysis/analysis.h"
#include "report/table/table.h"

/* Adds a row, beside the known value, if the model has a T_R. */
void roughening_fill(struct table *table, const struct model_analysis *model);

#endif
