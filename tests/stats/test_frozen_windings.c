/* Records of a torus from made-up chains that keep their winding, beside one that does not. */
#include <stdlib.h>

#include "model/measure.h"
#include "stats/estimates.h"
#include "support/unit.h"

enum { SIZE = 4, ROUNDS = 1 << 16 };

static const struct model torus = {.size = SIZE, .eps1 = INFINITY, .tau = 2, .boundary = BOUNDARY_PERIODIC};

/* Lone sites come at their right rate, and a straight step that winds at the given one. */
static struct estimates run_chain(double temperature, double winding_chance)
{
    struct record *record = malloc(sizeof *record);
    assert_non_null(record);
    record_init(record, &torus);
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    for (int round = 0; round < ROUNDS; round++) {
        const int lone = random_uniform(&random) < SIZE * SIZE * exp(-4 * torus.tau / temperature);
        const int winds = random_uniform(&random) < winding_chance;
        struct site_sums sums = {.terms.length = 4 * lone + SIZE * winds, .loops = lone, .winding.x = winds};
        site_sums_add(&sums, 1, lone);
        const struct sample sample = site_sums_sample(&sums, &torus);
        record_add(record, &sample);
        record_end_round(record);
    }
    const struct estimates estimates = record_estimates(record, &torus, temperature);
    free(record);
    return estimates;
}

static void no_winding_is_right_only_in_the_cold(void **state)
{
    (void)state;
    const struct estimates cold = run_chain(0.4, 0);
    const double straight_steps = 4 * SIZE * exp(-SIZE * torus.tau / 0.4);
    assert_false(cold.is_stuck);
    assert_int_equal(cold.verdict, VERDICT_OK);
    assert_true(cold.of[OBS_WIND1].error >= straight_steps && cold.of[OBS_WIND1].error < 10 * straight_steps);
    assert_true(isnan(cold.of[OBS_G_WIND1].value));
    assert_true(run_chain(1.2, 0).is_stuck);
    assert_true(run_chain(1.8, 0).is_stuck);
    assert_false(run_chain(1.2, 4 * SIZE * exp(-SIZE * torus.tau / 1.2)).is_stuck);
}

static void a_winding_that_never_goes_is_stuck(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        const struct estimates estimates = run_chain(i ? 1.5 : 0.4, 1);
        assert_true(estimates.is_stuck);
        assert_int_equal(estimates.verdict, VERDICT_FEW_SAMPLES);
        assert_true(isnan(estimates.of[OBS_M].value));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_winding_is_right_only_in_the_cold),
                                       cmocka_unit_test(a_winding_that_never_goes_is_stuck)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
