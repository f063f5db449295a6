/* What the data cannot carry, and what to run next: whole sentences for the user. */
#ifndef TERRACE_ANALYSIS_WARNINGS_H
#define TERRACE_ANALYSIS_WARNINGS_H

#include "base/attributes.h"
#include "model/parameters.h"

/* Starts as {0}. A text may hold a path, and so any bytes. */
struct warnings {
    int count;
    char **texts;
    bool failed; /* memory ran out, and one is missing */
};

void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2, 3);
void warnings_free(struct warnings *warnings);

#endif
