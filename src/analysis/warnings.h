/* What the data cannot carry, and what to run next: whole sentences for the user. */
#ifndef TERRACE_ANALYSIS_WARNINGS_H
#define TERRACE_ANALYSIS_WARNINGS_H

#include "base/attributes.h"
#include "model/model.h"

/* Starts as {0}. A text may hold a path, and so any bytes. */
struct warnings {
    int count;
    char **texts;
    bool failed; /* memory ran out, and one is missing */
};

void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2, 3);
void warnings_free(struct warnings *warnings);

/* "eps1 = 0", followed by whatever else but the size differs from the paper's model. */
struct model_label {
    char text[208];
};
struct model_label model_label(const struct model *model);

#endif
