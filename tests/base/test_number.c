#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "base/random.h"
#include "support/unit.h"

static void numbers_are_spelt_briefly(void **state)
{
    (void)state;
    const struct {
        double value;
        const char *text;
    } cases[] = {{2.1685, "2.1685"},      {600, "600"},        {-1.5, "-1.5"},
                 {1e-7, "1e-07"},         {-0.0, "0"},         {0.1 + 0.2, "0.30000000000000004"},
                 {INFINITY, "inf"},       {-INFINITY, "-inf"}, {-NAN, "nan"},
                 {DBL_TRUE_MIN, "5e-324"}};
    for (size_t i = 0; i < LENGTH(cases); i++) assert_string_equal(number_format(cases[i].value).text, cases[i].text);
}

static void any_double_reads_back_exactly(void **state)
{
    (void)state;
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    for (int i = 0; i < 20000; i++) {
        const uint64_t bits = random_bits(&random);
        double value;
        memcpy(&value, &bits, sizeof value);
        if (!isnan(value)) assert_true(strtod(number_format(value).text, NULL) == value);
    }
}

static void rounding_gives_the_double_that_one_would_type(void **state)
{
    (void)state;
    assert_true(number_round(0.1 + 0.2, 12) == 0.3);
    assert_true(number_round(2.16849, 5) == 2.1685);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_spelt_briefly),
        cmocka_unit_test(any_double_reads_back_exactly),
        cmocka_unit_test(rounding_gives_the_double_that_one_would_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
