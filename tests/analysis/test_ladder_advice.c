#include <math.h>

#include "analysis/ladder_advice.h"
#include "support/unit.h"
#include "tempering/ladder.h"

enum { COUNT = 4 };

/* With Gaussian energies and a constant specific heat, distance is this many times the gap in ln T. */
static const double STIFFNESS = 20;

static struct result run_of(struct result_rung *rungs, const double *temperatures, int64_t tries)
{
    for (int i = 0; i < COUNT; i++) rungs[i] = (struct result_rung){.temperature = temperatures[i]};
    for (int i = 0; i + 1 < COUNT; i++) {
        const double rate = ladder_swap_rate(STIFFNESS * log(temperatures[i + 1] / temperatures[i]));
        rungs[i].traffic = (struct traffic){.swaps_tried = tries, .swaps_accepted = llround(rate * (double)tries)};
    }
    return (struct result){.path = "run.h5", .rung_count = COUNT, .rungs = rungs};
}

static void a_wide_gap_is_named_and_mended(void **state)
{
    (void)state;
    struct result_rung rungs[COUNT];
    const struct result run = run_of(rungs, (double[]){2, 2.02, 2.4, 2.5}, 100000000);
    const struct ladder_advice advice = ladder_advise(&run);
    assert_true(advice.is_bottleneck && !advice.is_broken);
    assert_int_equal(advice.weakest, 1);

    const int count = (int)ladder_advice_count(&advice, 0.4);
    assert_true(erfc(STIFFNESS * log(1.25) / (count - 1) / 2) >= 0.4);
    assert_true(erfc(STIFFNESS * log(1.25) / (count - 2) / 2) < 0.4);

    double proposed[6];
    struct error error;
    assert_true(ladder_propose(&run, 6, proposed, &error));
    assert_true(proposed[0] == 2 && proposed[5] == 2.5);
    for (int i = 1; i < 5; i++) assert_near(proposed[i], 2 * pow(1.25, i / 5.0), 1e-3);
}

static void chance_makes_no_bottleneck(void **state)
{
    (void)state;
    struct result_rung rungs[COUNT];
    const double temperatures[COUNT] = {2, 2.12, 2.3, 2.44};
    const struct result brief = run_of(rungs, temperatures, 100);
    assert_false(ladder_advise(&brief).is_bottleneck);
    const struct result patient = run_of(rungs, temperatures, 10000);
    assert_true(ladder_advise(&patient).is_bottleneck);
}

static void pairs_that_never_or_always_swap_still_give_a_ladder(void **state)
{
    (void)state;
    struct result_rung rungs[COUNT];
    const struct result run = run_of(rungs, (double[]){1, 1 + 1e-9, 1 + 2e-9, 9}, 1000);
    assert_true(ladder_advise(&run).is_broken);
    double proposed[1000];
    struct error error;
    assert_true(ladder_propose(&run, 1000, proposed, &error));
    for (int i = 1; i < 1000; i++) assert_true(proposed[i] > proposed[i - 1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_wide_gap_is_named_and_mended),
                                       cmocka_unit_test(chance_makes_no_bottleneck),
                                       cmocka_unit_test(pairs_that_never_or_always_swap_still_give_a_ladder)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
