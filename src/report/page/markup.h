/* The program's own prose as HTML. Failed writes are left in the stream's error flag. */
#ifndef TERRACE_REPORT_PAGE_MARKUP_H
#define TERRACE_REPORT_PAGE_MARKUP_H

#include <stdio.h>

/* Text with `names of columns` and $formulas$. In a formula, a letter that stands alone is italic, and ^ and _ raise
 * and lower a number, a letter or a {group}. So the text of an ansatz serves as one.
 */
void markup_write(FILE *stream, const char *text);

/* A text that is all formula. */
void markup_write_formula(FILE *stream, const char *text);

#endif
