/* What the user gave: a settings text with the --set arguments laid over it. */
#ifndef TERRACE_SETTINGS_GIVEN_H
#define TERRACE_SETTINGS_GIVEN_H

#include "settings/value.h"

struct given {
    struct value values[KEY_TOTAL];
    struct value file_eps1;     /* before any --set: what the file's lists of one value per eps1 refer to */
    struct document *documents; /* the text, then each argument */
    int document_count;
};

/* Must be freed even after a failure. */
MUST_CHECK bool given_read(struct given *given, enum document_kind kind, const char *name, const char *text,
                           const char *const *overrides, int override_count, struct error *error);
void given_free(struct given *given);

bool given_by_override(const struct given *given, enum key key);

/* Reads one element of model.eps1. */
MUST_CHECK bool given_eps1(struct value value, double *eps1, struct error *error);

#endif
