/* The jackknife samples of reweighted observables, for users' own fits. */
#ifndef TERRACE_REPORT_TABLE_JACKKNIFE_ROWS_H
#define TERRACE_REPORT_TABLE_JACKKNIFE_ROWS_H

#include "report/table/table.h"
#include "stats/reweight.h"

/* A row for each slice that has samples; none if the target is not covered. */
void jackknife_add_rows(struct table *table, const struct dataset *dataset, const struct reweighted *target);

/* For a table that has no rows. */
void jackknife_add_header(struct table *table);

#endif
