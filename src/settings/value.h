/* What was typed for a key, and how its row turns that into a field. */
#ifndef TERRACE_SETTINGS_VALUE_H
#define TERRACE_SETTINGS_VALUE_H

#include "settings/keys.h"
#include "settings/text/document.h"

/* All that was given for a key, or one element of that. */
struct value {
    const struct key *key;
    const struct document *document;
    const config_setting_t *setting; /* NULL if nothing was given */
};

struct location value_location(struct value value);

/* "FILE:LINE: KEY: cause" */
#define REFUSE_VALUE(error, value, ...)                                                                                \
    (error_set(error, STATUS_USAGE, __VA_ARGS__),                                                                      \
     error_prefix(error, "%s: %s", location_format(value_location(value)).text, (value).key->name), false)

/* A single value counts as a list of one. */
bool value_is_list(struct value value);
int value_length(struct value value);
struct value value_element(struct value value, int index);

/* Refuses a list that is empty, has more than `most` elements, or reads better with decimal commas. */
MUST_CHECK bool value_check_list(struct value list, int most, struct error *error);

/* Reads a single value, or else the key's default, into a field that is all zeros. */
MUST_CHECK bool value_read(struct value value, void *field, struct error *error);

/* Reads a checked list into an array of such fields, each of `size` bytes. Refuses a repeated value. */
MUST_CHECK bool value_read_list(struct value list, void *fields, size_t size, struct error *error);

/* Refuses a model that does not exist, at the value of the key that is at fault. `values` go by row. */
MUST_CHECK bool value_check_model(const struct model *model, const struct value *values, struct error *error);

/* The default that the key has with this model, into a field that is all zeros. */
MUST_CHECK bool value_read_default(const struct key *key, const struct model *model, void *field, struct error *error);

#endif
