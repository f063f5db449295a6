/* cmocka, the headers that it needs first, and a comparison of doubles. */
#ifndef TERRACE_TESTS_UNIT_H
#define TERRACE_TESTS_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka's own assert_float_equal rounds to single precision. A NaN is near nothing. */
#define assert_near(actual, expected, tolerance) check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *what, const char *file,
                              int line)
{
    if (fabs(actual - expected) <= tolerance) return;
    print_error("%s is %.17g, not %.17g within %g\n", what, actual, expected, tolerance);
    _fail(file, line);
}

#define LENGTH(array) (sizeof(array) / sizeof *(array))

#endif
