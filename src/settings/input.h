/* The value of each key in a settings text, with the overrides of --set laid over it. */
#ifndef TERRACE_SETTINGS_INPUT_H
#define TERRACE_SETTINGS_INPUT_H

#include "settings/value.h"

struct input {
    struct value values[MAX_KEYS];  /* by row */
    struct value in_file[MAX_KEYS]; /* before the overrides */
    struct document *documents;     /* the text, then each override */
    int document_count;
};

/* Refuses an unknown key, and one that is given twice. The input must be freed even after a failure. */
MUST_CHECK bool input_read(struct input *input, enum text_kind kind, const char *name, const char *text,
                           const char *const *overrides, int override_count, struct error *error);
void input_free(struct input *input);

#endif
