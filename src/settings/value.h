/* Values as numbers and words. If nothing was given, a reader succeeds and leaves its result, the default, alone. */
#ifndef TERRACE_SETTINGS_VALUE_H
#define TERRACE_SETTINGS_VALUE_H

#include <stdint.h>

#include "settings/keys.h"

/* A single value counts as a list of one. */
bool value_is_list(struct value value);
int value_length(struct value value);
struct value value_element(struct value value, int index);

/* Refuses an empty list, and one with more than `most` elements. */
MUST_CHECK bool value_check_length(struct value value, int most, struct error *error);

/* Refuses a list of real numbers that reads better with decimal commas, such as [2,1, 2,5]. */
MUST_CHECK bool value_check_commas(struct value value, struct error *error);

/* Both ends are included. */
struct range {
    double least, most;
    const char *also; /* what else the key takes, for the message; may be NULL */
};

MUST_CHECK bool value_real(struct value value, struct range range, double *real, struct error *error);
MUST_CHECK bool value_whole(struct value value, uint64_t least, uint64_t most, uint64_t *whole, struct error *error);
MUST_CHECK bool value_flag(struct value value, bool *flag, struct error *error);
MUST_CHECK bool value_choice(struct value value, const char *const *words, int count, int *choice, struct error *error);
MUST_CHECK bool value_text(struct value value, const char **text, struct error *error);

/* Whether it is this word, which is in lower case, however it was typed. */
bool value_is_word(struct value value, const char *word);

#endif
