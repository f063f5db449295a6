/* The rules for a settings file that has the group `study`. */
#ifndef TERRACE_SETTINGS_STUDY_SETTINGS_H
#define TERRACE_SETTINGS_STUDY_SETTINGS_H

#include "settings/input.h"

/* Whether the file or an override has the group, even an empty one. */
bool study_is_given(const struct input *input);

/* Whether a study sets this key itself, for each of its runs. */
bool study_chooses(const struct key *key);

/* Refuses such keys, and reads model.boundary as a set. */
MUST_CHECK bool study_read_keys(const struct input *input, unsigned *boundaries, struct error *error);

/* Whether a study can serve the model of this draft. */
MUST_CHECK bool study_check_model(const struct draft *draft, unsigned boundaries, const struct value *values,
                                  struct error *error);

#endif
