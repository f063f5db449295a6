#include "report/page/html.h"

#include <string.h>

#include "report/escape.h"
#include "report/page/markup.h"

void html_text(FILE *stream, const char *text)
{
    escape_html(stream, text, strlen(text));
}

void html_table(FILE *stream, const struct table *table)
{
    if (table->rows == 0) return;
    (void)fputs("<div class=\"scroll\"><table>\n", stream);
    for (int row = -1; row < table->rows; row++) {
        const struct cell *cells = table->cells + (size_t)(row < 0 ? 0 : row) * (size_t)table->columns;
        (void)fputs("<tr>", stream);
        for (const struct cell *cell = cells; cell < cells + table->columns; cell++) {
            if (!cell->as[FORMAT_TABLE] || table_lacks_column(table, (int)(cell - cells))) continue;
            (void)fputs(row < 0 ? "<th>" : "<td>", stream);
            if (row < 0)
                markup_write(stream, cell->name);
            else if (cell->is_formula)
                markup_write_formula(stream, cell->as[FORMAT_TABLE]);
            else
                html_text(stream, cell->as[FORMAT_TABLE]);
            (void)fputs(row < 0 ? "</th>" : "</td>", stream);
        }
        (void)fputs("</tr>\n", stream);
    }
    (void)fputs("</table></div>\n", stream);
}

static size_t match(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? strlen(start) : 0;
}

static bool is_referred_to(const char *svg, const char *id, int length)
{
    char reference[128];
    for (const char *end = "'\")"; *end; end++) {
        (void)snprintf(reference, sizeof reference, "#%.*s%c", length, id, *end);
        if (strstr(svg, reference)) return true;
    }
    return false;
}

/* Each of gnuplot's titles, such as "gnuplot_plot_1", would show as a tooltip. */
static const char *skip_title(const char *at)
{
    const char *end = match(at, "<title>") ? strstr(at, "</title>") : NULL;
    return end ? end + strlen("</title>") : at;
}

void html_svg(FILE *stream, const char *svg, const char *prefix)
{
    const char *at = strstr(svg, "<svg");
    while (at && *(at = skip_title(at))) {
        const size_t id = match(at, " id='") + match(at, " id=\"");
        const size_t reference = match(at, "href='#") + match(at, "href=\"#") + match(at, "url(#");
        if (id) {
            const int length = (int)strcspn(at + id, "'\"");
            if (is_referred_to(svg, at + id, length)) (void)fprintf(stream, " id='%s%.*s'", prefix, length, at + id);
            at += id + (size_t)length;
            at += *at != '\0';
        } else if (reference) {
            (void)fprintf(stream, "%.*s%s", (int)reference, at, prefix);
            at += reference;
        } else {
            (void)fputc(*at++, stream);
        }
    }
}
