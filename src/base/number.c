#include "base/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static struct number_text with_digits(double value, int digits)
{
    struct number_text number = {""};
    (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    return number;
}

struct number_text number_format(double value)
{
    if (isnan(value)) return (struct number_text){"nan"};
    if (value == 0) return (struct number_text){"0"};
    /* %g drops trailing zeros, so DBL_DIG digits cover all shorter forms too, except among the subnormals. */
    for (int digits = isnormal(value) ? DBL_DIG : 1; digits < DBL_DECIMAL_DIG; digits++) {
        const struct number_text number = with_digits(value, digits);
        if (strtod(number.text, NULL) == value) return number;
    }
    return with_digits(value, DBL_DECIMAL_DIG);
}

double number_round(double value, int digits)
{
    return strtod(with_digits(value, digits).text, NULL);
}

struct number_text duration_format(double seconds)
{
    struct number_text out;
    seconds = ceil(seconds);
    if (seconds < 120)
        (void)snprintf(out.text, sizeof out.text, "%.0f s", seconds);
    else if (seconds < 120 * 60)
        (void)snprintf(out.text, sizeof out.text, "%.0f min", seconds / 60);
    else
        (void)snprintf(out.text, sizeof out.text, "%.1f h", seconds / 3600);
    return out;
}

long number_in_environment(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}
