/* Rows of named cells, written for people or for scripts.
 *
 *     struct table table = {0};
 *     for (each row) {
 *         table_add_count(&table, "size", size);
 *         table_add_estimate(&table, "m", m);
 *         table_end_row(&table);
 *     }
 *     const bool done = table_write(&table, format, stdout, error);
 *     table_free(&table);
 *
 * Every row has the same columns. If memory runs out on the way, table_write says so.
 *
 *              NaN     infinity   text
 *     table    -       inf        control characters and bytes that are not UTF-8 as \xNN, a backslash doubled
 *     tsv      nan     inf        likewise
 *     json     null    "inf"      a string; bytes that are not UTF-8 become U+FFFD
 */
#ifndef TERRACE_REPORT_TABLE_TABLE_H
#define TERRACE_REPORT_TABLE_TABLE_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"
#include "model/observables.h"
#include "model/parameters.h"
#include "stats/jackknife.h"
#include "stats/verdict.h"

enum format { FORMAT_TABLE, FORMAT_TSV, FORMAT_JSON, FORMAT_COUNT };

enum { CELL_NAME_SIZE = 32 };

struct cell {
    char name[CELL_NAME_SIZE];
    char *as[FORMAT_COUNT]; /* the text in each format; NULL if the cell does not show in it */
    bool is_absent;         /* the row's model has no such thing */
    bool is_formula;        /* which the page sets as one */
    bool is_label;          /* although it is not at the left, where scripts expect older columns */
};

struct table {
    /* How many columns at the left say what a row is about. For people, a wide table is cut into panels that each
     * repeat these, and those that are the same in every row are said once, above. */
    int labels;
    int width; /* of those panels; 0 is 120 */
    int columns, rows;
    size_t count, capacity;
    struct cell *cells; /* row after row */
    bool failed;
};

void table_add_text(struct table *table, const char *name, const char *text);
void table_add_formula(struct table *table, const char *name, const char *text);
void table_add_flag(struct table *table, const char *name, bool flag);
void table_add_count(struct table *table, const char *name, uint64_t count);
/* Scripts get every digit. People get `digits` significant ones, or with table_add_number all of them too. */
void table_add_number(struct table *table, const char *name, double number);
void table_add_rounded(struct table *table, const char *name, double number, int digits);
/* 2.1685(10) for people; the columns NAME and NAME_err for scripts. */
void table_add_estimate(struct table *table, const char *name, struct estimate estimate);
/* One group of the model's parameters, as labels wherever they stand. A table that names a model has every group, and
 * COLUMNS_NEWEST last. */
void table_add_parameters(struct table *table, const struct model *model, enum column_group group);
/* The column `boundary`, as a label. */
void table_add_boundary(struct table *table, const char *word);
/* Marks the cells from place `first` on as absent, unless the model has the observable. People are shown neither a
 * column of such cells, nor a row of them in a panel. */
void table_mark_absent(struct table *table, size_t first, const struct model *model, enum observable observable);
void table_add_verdict(struct table *table, enum verdict verdict);
void table_end_row(struct table *table);

/* Whether every cell of the column is absent. */
bool table_lacks_column(const struct table *table, int column);

/* Keeps the columns, so that a table with nothing to show still has its header. */
void table_drop_rows(struct table *table);

/* JSON is an array with one object per row. Failed writes are left in the stream's error flag. */
MUST_CHECK bool table_write(const struct table *table, enum format format, FILE *stream, struct error *error);
void table_free(struct table *table);

/* 2.1685(10), 1.234(56)e-07 or 12340(560): two digits of the error. An unknown error is (?), an unknown value "-". */
struct estimate_text {
    char text[64];
};
struct estimate_text estimate_text(struct estimate estimate);

#endif
