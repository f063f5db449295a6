/* The keys that exist, and what a file and its overrides give for each. */
#ifndef TERRACE_SETTINGS_KEYS_H
#define TERRACE_SETTINGS_KEYS_H

#include "settings/document.h"

enum key {
    KEY_SIZE,
    KEY_EPS1,
    KEY_TAU,
    KEY_SUBSTRATE,
    KEY_STEPS,
    KEY_CORRALS,
    KEY_TEMPERATURES,
    KEY_MIN,
    KEY_MAX,
    KEY_AROUND,
    KEY_WIDTH,
    KEY_COUNT,
    KEY_TUNE,
    KEY_SWEEPS,
    KEY_WARMUP,
    KEY_SEED,
    KEY_UPDATE,
    KEY_SWAP_EVERY,
    KEY_CHECKPOINT_EVERY,
    KEY_OUTPUT,
    KEY_TOTAL
};

/* With its group, as in "model.size". */
const char *key_name(enum key key);

/* What was given for a key, or one element of that. */
struct value {
    enum key key;
    const struct document *document;
    const config_setting_t *setting; /* NULL if nothing was given */
};

struct place value_place(struct value value);

/* "FILE:LINE: KEY: cause" */
#define REFUSE_VALUE(error, value, ...)                                                                                \
    (error_set(error, STATUS_USAGE, __VA_ARGS__),                                                                      \
     error_prefix(error, "%s: %s", place_format(value_place(value)).text, key_name((value).key)), false)

/* Adds the document's settings to `values`. Refuses an unknown key, and one that is there already. */
MUST_CHECK bool keys_collect(struct value values[KEY_TOTAL], const struct document *document, struct error *error);

#endif
