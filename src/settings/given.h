/* What the user gave: a settings text with the --set arguments laid over it. */
#ifndef TERRACE_SETTINGS_GIVEN_H
#define TERRACE_SETTINGS_GIVEN_H

#include "settings/value.h"

struct given {
    struct value values[KEY_TOTAL];
    struct value file_size, file_eps1; /* before any --set: what the file's lists of one entry for each refer to */
    struct document *documents;        /* the text, then each argument */
    int document_count;
};

/* Must be freed even after a failure. */
MUST_CHECK bool given_read(struct given *given, enum document_kind kind, const char *name, const char *text,
                           const char *const *overrides, int override_count, struct error *error);
void given_free(struct given *given);

bool given_by_override(const struct given *given, enum key key);

/* One run's place along a key that a scan goes through. */
struct scan_place {
    enum key key; /* KEY_SIZE or KEY_EPS1 */
    int index, count;
    double value;
};

/* Of a list that has one entry for each value of a scanned key, the entry for this place. */
MUST_CHECK bool given_entry(const struct given *given, enum key key, struct scan_place place, struct value *entry,
                            struct error *error);

/* Read one element of model.size, and of model.eps1. */
MUST_CHECK bool given_size(struct value value, int *size, struct error *error);
MUST_CHECK bool given_eps1(struct value value, double *eps1, struct error *error);

#endif
