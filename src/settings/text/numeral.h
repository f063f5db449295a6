/* Numbers as people write them, also with libconfig's suffix L or Fortran's exponent d.
 * Each function returns what is wrong, such as "is too large", or NULL. */
#ifndef TERRACE_SETTINGS_TEXT_NUMERAL_H
#define TERRACE_SETTINGS_TEXT_NUMERAL_H

#include "settings/text/characters.h"

#define DIGITS "0123456789"

/* Infinity is a number here, and -0 is 0. */
const char *numeral_real(struct word word, double *real);

/* Exact, also for 4e7, 21.0 and 0xFF. */
const char *numeral_whole(struct word word, uint64_t *whole);

#endif
