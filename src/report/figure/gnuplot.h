/* Starting gnuplot: the one on the PATH, with no shell and without the user's start-up file. */
#ifndef TERRACE_REPORT_FIGURE_GNUPLOT_H
#define TERRACE_REPORT_FIGURE_GNUPLOT_H

#include "base/error.h"

/* Fails, with advice, if there is none that works or it is too old. */
MUST_CHECK bool gnuplot_check(struct error *error);

/* Runs a script in an open directory. What gnuplot prints is shown only if it fails, in the error. */
MUST_CHECK bool gnuplot_run(int directory, const char *script, struct error *error);

#endif
