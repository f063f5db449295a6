#include "support/unit.h"

#include "tempering/ladder.h"

static void distance_and_rate_undo_each_other(void **state)
{
    (void)state;
    assert_near(ladder_swap_rate(2), 0.15729920705028513, 1e-15); /* erfc(1) */
    for (int percent = 1; percent < 100; percent++)
        assert_near(ladder_swap_rate(ladder_distance(percent / 100.0)), percent / 100.0, 1e-12);
    assert_true(isfinite(ladder_distance(0)));
    assert_true(ladder_distance(1) > 0);
}

static void a_constant_specific_heat_gives_a_geometric_ladder(void **state)
{
    (void)state;
    const double before[] = {1, 1.1, 5, 16}, distances[] = {log(1.1), log(5 / 1.1), log(16 / 5.0)};
    double after[5];
    assert_true(ladder_respace(before, distances, 4, after, 5));
    for (int i = 0; i < 5; i++) assert_near(after[i], 1 << i, 1e-12);
    assert_true(after[0] == 1 && after[4] == 16);
}

static void temperatures_gather_at_a_bottleneck(void **state)
{
    (void)state;
    const double before[] = {1, 2, 3, 4, 5}, distances[] = {0, 0, 3, 0};
    double after[5];
    assert_true(ladder_respace(before, distances, 5, after, 5));
    assert_true(after[1] > 3 && after[3] < 4);
}

static void a_ladder_that_would_not_rise_is_declined(void **state)
{
    (void)state;
    const double close[] = {1, nextafter(1, 2), 2};
    double after[4];
    assert_false(ladder_respace(close, (const double[]){1, 0}, 3, after, 4));
    assert_false(ladder_respace(close, (const double[]){0, 0}, 3, after, 4));
    assert_false(ladder_respace(close, (const double[]){1, NAN}, 3, after, 4));
}

static void rounding_drops_the_last_bits_and_little_else(void **state)
{
    (void)state;
    const double before[] = {2.1, 2.2, 2.3, 2.4};
    double one[] = {2.1, 2.2345678, 2.3, 2.4}, other[] = {2.1, nextafter(2.2345678, 3), 2.3, 2.4};
    assert_true(ladder_round(before, one, 4) && ladder_round(before, other, 4));
    assert_memory_equal(one, other, sizeof one);
    assert_near(one[1], 2.2345678, 1e-6);
    assert_true(one[0] == 2.1 && one[2] == 2.3 && one[3] == 2.4);
    assert_false(ladder_round(before, (double[]){2.1, 2.25, 2.25 + 1e-9, 2.4}, 4));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(distance_and_rate_undo_each_other),
                                       cmocka_unit_test(a_constant_specific_heat_gives_a_geometric_ladder),
                                       cmocka_unit_test(temperatures_gather_at_a_bottleneck),
                                       cmocka_unit_test(a_ladder_that_would_not_rise_is_declined),
                                       cmocka_unit_test(rounding_drops_the_last_bits_and_little_else)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
