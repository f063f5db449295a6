/* Pieces of a web page. Failed writes are left in the stream's error flag. */
#ifndef TERRACE_REPORT_PAGE_HTML_H
#define TERRACE_REPORT_PAGE_HTML_H

#include "report/table/table.h"

/* Printable UTF-8, as escape_plain gives it, for an element's content or a quoted attribute. */
void html_text(FILE *stream, const char *text);

/* The cells as people see them at a terminal. A table without rows writes nothing. */
void html_table(FILE *stream, const struct table *table);

/* One of gnuplot's SVG files as an element. Ids that nothing refers to are dropped, and the rest get the prefix. */
void html_svg(FILE *stream, const char *svg, const char *prefix);

#endif
