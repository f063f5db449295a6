/* Users' text, such as a path, may hold any bytes. These keep it text. */
#ifndef TERRACE_REPORT_ESCAPE_H
#define TERRACE_REPORT_ESCAPE_H

#include <stdio.h>

/* The next two return a string to be freed, or NULL if memory runs out. */

/* One line of printable UTF-8: control characters and stray bytes become \xNN, and a backslash is doubled. */
char *escape_plain(const char *text);

/* A JSON string with its quotes. Stray bytes become U+FFFD. */
char *escape_json(const char *text);

/* Writes that many bytes of printable UTF-8, for an element's content or a quoted attribute. */
void escape_html(FILE *stream, const char *text, size_t length);

#endif
