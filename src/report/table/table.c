/* Writing a table. The stream's error flag keeps any failed write for whoever flushes it. */
#include "report/table/table.h"

#include <stdlib.h>
#include <string.h>

enum { PAGE_WIDTH = 120, GAP = 2 };

/* Row -1 is the header. NULL if the column does not show in this format. */
static const char *text_at(const struct table *table, enum format format, int row, int column)
{
    if (row < 0) return table->cells[column].as[format] ? table->cells[column].name : NULL;
    return table->cells[(size_t)row * (size_t)table->columns + (size_t)column].as[format];
}

static void write_tsv(const struct table *table, FILE *stream)
{
    for (int row = -1; row < table->rows; row++)
        for (int column = 0; column < table->columns; column++)
            (void)fprintf(stream, "%s%c", text_at(table, FORMAT_TSV, row, column),
                          column + 1 < table->columns ? '\t' : '\n');
}

static void write_json(const struct table *table, FILE *stream)
{
    (void)fputc('[', stream);
    for (int row = 0; row < table->rows; row++) {
        (void)fputs(row ? ",\n  {" : "\n  {", stream);
        for (int column = 0; column < table->columns; column++)
            (void)fprintf(stream, "%s\"%s\": %s", column ? ", " : "", table->cells[column].name,
                          text_at(table, FORMAT_JSON, row, column));
        (void)fputc('}', stream);
    }
    (void)fputs(table->rows ? "\n]\n" : "]\n", stream);
}

/* ---- For people ---- */

static int characters(const char *text)
{
    int count = 0;
    for (; *text; text++) count += (*text & 0xC0) != 0x80;
    return count;
}

static bool is_label(const struct table *table, int column)
{
    return column < table->labels || table->cells[column].is_label;
}

static bool is_said_above(const struct table *table, int column)
{
    if (!is_label(table, column) || !text_at(table, FORMAT_TABLE, -1, column)) return false;
    for (int row = 1; row < table->rows; row++)
        if (strcmp(text_at(table, FORMAT_TABLE, row, column), text_at(table, FORMAT_TABLE, 0, column)) != 0)
            return false;
    return true;
}

static bool is_absent(const struct table *table, int row, int column)
{
    return row >= 0 && table->cells[(size_t)row * (size_t)table->columns + (size_t)column].is_absent;
}

bool table_lacks_column(const struct table *table, int column)
{
    for (int row = 0; row < table->rows; row++)
        if (!is_absent(table, row, column)) return false;
    return true;
}

/* With the gap in front; 0 for a column that is in no panel. */
static int column_width(const struct table *table, int column)
{
    if (!text_at(table, FORMAT_TABLE, -1, column) || is_said_above(table, column)) return 0;
    int widest = 0;
    for (int row = -1; row < table->rows; row++) {
        const int width = characters(text_at(table, FORMAT_TABLE, row, column));
        if (width > widest) widest = width;
    }
    return table_lacks_column(table, column) ? 0 : GAP + widest;
}

static void write_shared_labels(const struct table *table, FILE *stream)
{
    bool any = false;
    for (int column = 0; column < table->columns; column++) {
        if (!is_said_above(table, column)) continue;
        (void)fprintf(stream, "%s%s = %s", any ? ", " : "", table->cells[column].name,
                      text_at(table, FORMAT_TABLE, 0, column));
        any = true;
    }
    if (any) (void)fputs("\n\n", stream);
}

/* The labels, and the columns from `first` up to `end`. */
static void write_panel(const struct table *table, const int *widths, int first, int end, FILE *stream)
{
    for (int row = -1; row < table->rows; row++) {
        bool any = false;
        for (int column = first; column < end; column++)
            any |= widths[column] && !is_label(table, column) && !is_absent(table, row, column);
        if (!any) continue;
        int owed = 0; /* spaces, which the end of a line never gets */
        for (int place = 0; place < table->columns + end - first; place++) {
            const bool in_labels = place < table->columns;
            const int column = in_labels ? place : first + place - table->columns;
            const char *text = text_at(table, FORMAT_TABLE, row, column);
            if (!text || !widths[column] || is_label(table, column) != in_labels) continue;
            (void)fprintf(stream, "%*s%s", owed, "", text);
            owed = widths[column] - characters(text);
        }
        (void)fputc('\n', stream);
    }
}

static bool write_for_people(const struct table *table, FILE *stream, struct error *error)
{
    if (table->rows == 0 || table->columns == 0) return true;
    int *widths = calloc((size_t)table->columns, sizeof *widths), labels_width = -GAP;
    if (!widths) return FAIL(error, "out of memory for a table");
    for (int column = 0; column < table->columns; column++) {
        widths[column] = column_width(table, column);
        if (is_label(table, column)) labels_width += widths[column];
    }
    write_shared_labels(table, stream);
    for (int first = table->labels, end; first < table->columns; first = end) {
        int width = labels_width;
        for (end = first; end < table->columns; end++) {
            const int more = is_label(table, end) ? 0 : widths[end];
            if (more && width > labels_width && width + more > (table->width ? table->width : PAGE_WIDTH)) break;
            width += more;
        }
        if (first > table->labels) (void)fputc('\n', stream);
        write_panel(table, widths, first, end, stream);
    }
    free(widths);
    return true;
}

bool table_write(const struct table *table, enum format format, FILE *stream, struct error *error)
{
    if (table->failed) return FAIL(error, "out of memory for a table");
    if (format == FORMAT_TABLE) return write_for_people(table, stream, error);
    (format == FORMAT_TSV ? write_tsv : write_json)(table, stream);
    return true;
}
