/* The block means of a run, for users' own analysis. */
#ifndef TERRACE_REPORT_TABLE_BLOCKS_H
#define TERRACE_REPORT_TABLE_BLOCKS_H

#include "report/table/table.h"
#include "store/result.h"

/* A row for each temperature and each block that has samples. On failure the table is as it was. */
MUST_CHECK bool blocks_add_rows(struct table *table, const struct result *outline, struct error *error);

/* For a table that has no rows. */
void blocks_add_header(struct table *table);

#endif
