/* Filling a table: each cell is spelt in every format as it is added. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "model/family.h"
#include "report/escape.h"
#include "report/table/table.h"

static bool make_room(struct table *table)
{
    if (table->count < table->capacity) return true;
    const size_t capacity = 2 * table->capacity + 64;
    struct cell *cells = realloc(table->cells, capacity * sizeof *cells);
    if (!cells) return false;
    table->cells = cells;
    table->capacity = capacity;
    return true;
}

static void add_cell(struct table *table, const char *name, const char *people, const char *tsv, const char *json)
{
    if (table->failed || !make_room(table)) {
        table->failed = true;
        return;
    }
    const char *const texts[FORMAT_COUNT] = {people, tsv, json};
    struct cell *cell = &table->cells[table->count++];
    cell->is_formula = cell->is_label = cell->is_absent = false;
    (void)snprintf(cell->name, sizeof cell->name, "%s", name);
    for (int format = 0; format < FORMAT_COUNT; format++) {
        cell->as[format] = texts[format] ? strdup(texts[format]) : NULL;
        if (texts[format] && !cell->as[format]) table->failed = true;
    }
}

void table_add_text(struct table *table, const char *name, const char *text)
{
    char *plain = escape_plain(text), *json = escape_json(text);
    if (!plain || !json) table->failed = true;
    add_cell(table, name, plain, plain, json);
    free(plain);
    free(json);
}

void table_add_formula(struct table *table, const char *name, const char *text)
{
    table_add_text(table, name, text);
    if (!table->failed) table->cells[table->count - 1].is_formula = true;
}

void table_add_flag(struct table *table, const char *name, bool flag)
{
    const char *text = flag ? "true" : "false";
    add_cell(table, name, text, text, text);
}

void table_add_count(struct table *table, const char *name, uint64_t count)
{
    char text[24];
    (void)snprintf(text, sizeof text, "%" PRIu64, count);
    add_cell(table, name, text, text, text);
}

static void add_real(struct table *table, const char *name, double number, const char *people)
{
    if (isnan(number)) {
        add_cell(table, name, people ? "-" : NULL, "nan", "null");
    } else if (isinf(number)) {
        add_cell(table, name, people, number > 0 ? "inf" : "-inf", number > 0 ? "\"inf\"" : "\"-inf\"");
    } else {
        const struct number_text exact = number_format(number);
        add_cell(table, name, people, exact.text, exact.text);
    }
}

void table_add_number(struct table *table, const char *name, double number)
{
    add_real(table, name, number, number_format(number).text);
}

void table_add_rounded(struct table *table, const char *name, double number, int digits)
{
    char text[32];
    const bool whole = fabs(number) >= pow(10, digits) - 0.5 && fabs(number) < 1e12; /* 1234, not 1.23e+03 */
    (void)snprintf(text, sizeof text, whole ? "%.*f" : "%.*g", whole ? 0 : digits, number);
    add_real(table, name, number, text);
}

void table_add_estimate(struct table *table, const char *name, struct estimate estimate)
{
    char error_name[CELL_NAME_SIZE];
    (void)snprintf(error_name, sizeof error_name, "%s_err", name);
    add_real(table, name, estimate.value, estimate_text(estimate).text);
    add_real(table, error_name, estimate.error, NULL);
}

void table_add_parameters(struct table *table, const struct model *model, enum column_group group)
{
    FOR_EACH_PARAMETER (row) {
        if (row->columns != group) continue;
        if (row->type == PARAMETER_REAL) table_add_number(table, row->name, parameter_value(row, model));
        if (row->type == PARAMETER_FLAG) table_add_flag(table, row->name, parameter_value(row, model) != 0);
        if (row->type == PARAMETER_CHOICE) table_add_text(table, row->name, parameter_text(row, model).text);
        if (!table->failed) table->cells[table->count - 1].is_label = true;
    }
}

void table_add_boundary(struct table *table, const char *word)
{
    table_add_text(table, "boundary", word);
    if (!table->failed) table->cells[table->count - 1].is_label = true;
}

void table_mark_absent(struct table *table, size_t first, const struct model *model, enum observable observable)
{
    for (size_t i = first; i < table->count; i++) table->cells[i].is_absent = !model_has_observable(model, observable);
}

void table_add_verdict(struct table *table, enum verdict verdict)
{
    table_add_text(table, "verdict", VERDICTS[verdict].name);
}

void table_end_row(struct table *table)
{
    if (table->rows++ == 0) table->columns = (int)table->count;
}

void table_drop_rows(struct table *table)
{
    table->rows = 0;
}

void table_free(struct table *table)
{
    for (size_t i = 0; i < table->count; i++)
        for (int format = 0; format < FORMAT_COUNT; format++) free(table->cells[i].as[format]);
    free(table->cells);
    *table = (struct table){0};
}

/* For an error that is positive, and neither vast nor vanishing beside the value. */
static void spell_with_error(struct estimate_text *out, double value, double error)
{
    const double magnitude = fmax(fabs(value), error);
    const int exponent = magnitude < 1e-4 || magnitude >= 1e9 ? (int)floor(log10(magnitude)) : 0;
    value /= pow(10, exponent);
    error /= pow(10, exponent);
    const int decimals = (int)fmax(0, 1 - floor(log10(error / 0.995)));
    const double digits = decimals == 1 ? error : error * pow(10, decimals); /* 12.3(4.5) keeps its point */
    const int length =
        snprintf(out->text, sizeof out->text, "%.*f(%.*f)", decimals, value, decimals == 1 ? 1 : 0, digits);
    if (exponent) (void)snprintf(out->text + length, sizeof out->text - (size_t)length, "e%+03d", exponent);
}

struct estimate_text estimate_text(struct estimate estimate)
{
    struct estimate_text out = {"-"};
    if (isnan(estimate.value)) return out;
    if (!isfinite(estimate.error) || isinf(estimate.value))
        (void)snprintf(out.text, sizeof out.text, "%.5g(?)", estimate.value);
    else if (estimate.error <= 1e-12 * fabs(estimate.value) || estimate.error < 1e-300)
        (void)snprintf(out.text, sizeof out.text, "%.8g(0)", estimate.value);
    else
        spell_with_error(&out, estimate.value, estimate.error);
    return out;
}
