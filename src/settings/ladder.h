/* The three forms of ladder: listed, from min to max, and around a centre. Arrays of values go by row. */
#ifndef TERRACE_SETTINGS_LADDER_H
#define TERRACE_SETTINGS_LADDER_H

#include "settings/value.h"

/* An override that starts a form takes the place of the file's other forms. */
void ladder_drop_other_forms(struct value *in_file, const struct value *overrides);

/* Refuses all but one whole form. */
MUST_CHECK bool ladder_require_form(const struct value *values, struct error *error);

/* Refuses an evenly spaced ladder that would leave the range of temperatures, or repeat one. */
MUST_CHECK bool ladder_check(const struct draft *draft, const struct value *values, struct error *error);

/* Gives the run its rising temperatures, and their count. */
void ladder_fill(struct draft *draft);

#endif
