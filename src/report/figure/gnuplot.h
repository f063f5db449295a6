/* Starting gnuplot: the one on the PATH, with no shell and without the user's start-up file. */
#ifndef TERRACE_REPORT_FIGURE_GNUPLOT_H
#define TERRACE_REPORT_FIGURE_GNUPLOT_H

#include "base/error.h"

/* Comes before a script to make it draw a PDF. */
#define GNUPLOT_AS_PDF "pdf=1"

/* Fails, with advice, if there is none that works, it is too old, or it cannot make the PDFs that are wanted. */
MUST_CHECK bool gnuplot_check(bool wants_pdf, struct error *error);

/* Runs a script in an open directory. What gnuplot prints is shown only if it fails, in the error. */
MUST_CHECK bool gnuplot_run(int directory, const char *script, bool as_pdf, struct error *error);

#endif
