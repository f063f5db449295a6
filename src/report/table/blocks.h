/* The block means of a run, for users' own analysis. */
#ifndef TERRACE_REPORT_TABLE_BLOCKS_H
#define TERRACE_REPORT_TABLE_BLOCKS_H

#include "analysis/gather.h"
#include "report/table/table.h"

/* A row for each temperature and each block that has samples. */
void blocks_add_rows(struct table *table, const struct run_data *data);

/* For a table that has no rows. */
void blocks_add_header(struct table *table);

#endif
