#include "settings/text/numeral.h"

#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool is_suffix(const char *text)
{
    return !*text || strcmp(text, "l") == 0 || strcmp(text, "ll") == 0;
}

const char *numeral_real(struct word word, double *real)
{
    char *text = word.text, *end, *fortran = strchr(text, 'd');
    if (fortran) *fortran = 'e';
    errno = 0;
    *real = strtod(text, &end);
    if (strchr(text, ',')) return "is not a number (write a point for a decimal comma)";
    if (end == text || !is_suffix(end) || isnan(*real) || strchr(text, 'x')) return "is not a number";
    if (errno == ERANGE) return isinf(*real) ? "is too large" : "is too close to zero";
    if (*real == 0) *real = 0;
    return NULL;
}

/* Works on the digits, since a double would round a large seed, or 19.000000000000000001. */
const char *numeral_whole(struct word word, uint64_t *whole)
{
    if (strncmp(word.text, "0x", 2) == 0) {
        char *end;
        errno = 0;
        *whole = strtoull(word.text, &end, 16);
        return !is_suffix(end) ? "is not a number" : errno == ERANGE ? "is too large" : NULL;
    }
    double real;
    const char *cause = numeral_real(word, &real);
    *whole = 0;
    if (cause || real == 0) return cause;
    if (real < 0 || isinf(real)) return real < 0 ? "is negative" : "is too large";
    const char *digit = word.text + strcspn(word.text, DIGITS "."), *end = digit + strspn(digit, DIGITS ".");
    long before_point = (long)strspn(digit, DIGITS) + (*end == 'e' || *end == 'd' ? strtol(end + 1, NULL, 10) : 0);
    for (; digit < end || before_point > 0; before_point--) {
        digit += *digit == '.';
        const unsigned next = digit < end ? (unsigned)(*digit++ - '0') : 0;
        if (before_point <= 0 && next) return "is not a whole number";
        if (before_point > 0 && *whole > (UINT64_MAX - next) / 10) return "is too large";
        if (before_point > 0) *whole = *whole * 10 + next;
    }
    return NULL;
}
