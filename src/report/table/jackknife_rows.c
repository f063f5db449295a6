#include "report/table/jackknife_rows.h"

/* The shifts allow for slices of unequal weight. Times `scale`, they are those of equal slices, so that the
 * textbook's formula gives the error. */
static void add_row(struct table *table, const struct model *model, const struct reweighted *target, int slice,
                    int sample, double scale)
{
    table_add_count(table, "size", (uint64_t)model->size);
    table_add_parameters(table, model, COLUMNS_LEADING);
    table_add_rounded(table, "T", target->temperature, 8);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_1);
    table_add_parameters(table, model, COLUMNS_OF_FORMAT_2);
    table_add_boundary(table, boundary_word((int)model->boundary));
    table_add_count(table, "sample", (uint64_t)sample);
    if (table->rows == 0) table->labels = (int)table->count;
    table_add_verdict(table, target->verdict.kind);
    for (enum observable o = 0; o < OBS_COUNT; o++) {
        const size_t cell = table->count;
        table_add_rounded(table, OBSERVABLES[o].name, target->value[o] + scale * target->shift[o][slice], 8);
        table_mark_absent(table, cell, model, o);
    }
    table_add_parameters(table, model, COLUMNS_NEWEST);
    table_end_row(table);
}

void jackknife_add_rows(struct table *table, const struct dataset *dataset, const struct reweighted *target)
{
    if (!target->covered) return;
    int count = 0;
    for (int slice = 0; slice < DATASET_SLICES; slice++) count += dataset_slice_share(dataset, slice) > 0;
    for (int slice = 0, sample = 0; slice < DATASET_SLICES; slice++)
        if (dataset_slice_share(dataset, slice) > 0)
            add_row(table, &dataset->model, target, slice, sample++, sqrt(count / (count - 1.0)));
}

void jackknife_add_header(struct table *table)
{
    add_row(table, &(struct model){0}, &(struct reweighted){0}, 0, 0, 0);
    table_drop_rows(table);
}
