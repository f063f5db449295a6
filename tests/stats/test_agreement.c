/* The system here is a set of K oscillators, as in test_reweight.c. */
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "stats/agreement.h"
#include "stats/curves.h"
#include "support/unit.h"

static const struct model model = {.size = 10, .tau = 0.01};
static const char *const good = "good", *const bad = "bad";
static gsl_rng *generator;

struct run {
    const char *file;
    double temperature;
    int64_t rounds;
    double energy_offset, phi_offset; /* in standard deviations of a sample */
    enum verdict verdict;             /* imposed, unless it is VERDICT_OK */
};

static void simulate(struct dataset *dataset, struct run run)
{
    static struct record record;
    struct error error;
    record_init(&record, &model);
    for (int round = 0; round < run.rounds; round++) {
        const double energy = gsl_ran_gamma(generator, 100, run.temperature) + 10 * run.temperature * run.energy_offset;
        record_add(&record, &(struct sample){.energy = energy,
                                             .m = exp(-energy / 400),
                                             .phi = 0.5 + 0.01 * (run.phi_offset + gsl_ran_ugaussian(generator))});
        record_end_round(&record);
    }
    struct estimates estimates = record_estimates(&record, &model, run.temperature);
    if (run.verdict != VERDICT_OK) estimates.verdict = run.verdict;
    assert_true(dataset_add(dataset, &record, run.file, run.temperature, &estimates, &error));
}

static struct traced_verdict doubt_at(const struct dataset *dataset, double temperature)
{
    struct reweighted target = {.temperature = temperature};
    struct error error;
    assert_true(reweight(dataset, &target, 1, &error));
    return target.verdict;
}

static struct traced_verdict doubt_of_pair(struct run a, struct run b, double temperature)
{
    struct dataset dataset = {.model = model};
    simulate(&dataset, a);
    simulate(&dataset, b);
    const struct traced_verdict verdict = doubt_at(&dataset, temperature);
    dataset_free(&dataset);
    return verdict;
}

static bool agree(double gap, int blocks, double comparisons)
{
    return measurements_agree((struct measurement){{0, M_SQRT1_2}, 1000, blocks},
                              (struct measurement){{gap, M_SQRT1_2}, 1000, blocks}, comparisons);
}

/* Two tails of 0.001 start at 3.29 for a Gaussian and at 4.587 for Student's t with 10 degrees of freedom. Two of 10^-6
 * start at 4.89 for a Gaussian. */
static void the_threshold_allows_for_few_blocks_and_many_comparisons(void **state)
{
    (void)state;
    assert_true(agree(3.28, 100000, 1) && !agree(3.30, 100000, 1));
    assert_true(agree(4.58, 6, 1) && !agree(4.60, 6, 1));
    assert_true(agree(4.88, 100000, 1000) && !agree(4.90, 100000, 1000));
    assert_false(agree(NAN, 64, 1));
}

static void a_short_run_may_miss_rare_events_but_a_long_one_may_not(void **state)
{
    (void)state;
    const struct measurement events = {{500e-6, sqrt(500) * 1e-6}, 1e6, 64};
    assert_true(measurements_agree((struct measurement){{0, 0}, 1e3, 64}, events, 1));
    assert_false(measurements_agree((struct measurement){{0, 0}, 1e6, 64}, events, 1));
    assert_false(measurements_agree((struct measurement){{0, 0}, 1e6, 64}, (struct measurement){{1, 0}, 1e6, 64}, 1));
}

static void healthy_pools_seldom_raise_an_alarm(void **state)
{
    (void)state;
    enum { SCALING_FITS = 100 };
    int alarms = 0;
    for (int scaling_fit = 0; scaling_fit < SCALING_FITS; scaling_fit++) {
        struct dataset dataset = {.model = model};
        simulate(&dataset, (struct run){.file = good, .temperature = 2, .rounds = 4000});
        simulate(&dataset, (struct run){.file = good, .temperature = 2.4, .rounds = 4000});
        simulate(&dataset, (struct run){.file = "other", .temperature = 2, .rounds = 2000});
        simulate(&dataset, (struct run){.file = "other", .temperature = 2.1, .rounds = 2000});
        alarms += doubt_at(&dataset, 2.1).kind != VERDICT_OK;
        dataset_free(&dataset);
    }
    assert_in_range(alarms, 0, 2);
}

static void runs_that_differ_are_named(void **state)
{
    (void)state;
    const struct run right = {.file = good, .temperature = 2, .rounds = 20000};
    const struct run wrong[] = {{bad, 2, 20000, 0.1, 0, VERDICT_OK},    {bad, 2, 20000, 0, 0.1, VERDICT_OK},
                                {bad, 2.2, 20000, 0.15, 0, VERDICT_OK}, {bad, 2.2, 20000, 0, 0.15, VERDICT_OK},
                                {bad, 2.01, 20000, 30, 0, VERDICT_OK},  {bad, 4, 20000, -5.5, 0, VERDICT_OK}};
    for (size_t i = 0; i < LENGTH(wrong); i++) {
        const struct traced_verdict verdict = doubt_of_pair(right, wrong[i], 2);
        assert_int_equal(verdict.kind, VERDICT_DISAGREE);
        assert_true((verdict.file == good && verdict.other_file == bad) ||
                    (verdict.file == bad && verdict.other_file == good));
    }
}

static void a_verdict_reaches_as_far_as_its_samples_count(void **state)
{
    (void)state;
    struct dataset dataset = {.model = model};
    for (int k = 0; k < 8; k++)
        simulate(&dataset, (struct run){k ? good : bad, 2 * pow(1.15, k), 5000, 0, 0, k ? VERDICT_OK : VERDICT_DRIFT});
    struct curves curves;
    struct error error;
    assert_true(curves_create(&curves, &dataset, &error));
    assert_int_equal(curves_verdict(&curves, 2.3).kind, VERDICT_DRIFT);
    assert_ptr_equal(curves_verdict(&curves, 2.3).file, bad);
    assert_int_equal(curves_verdict(&curves, 5).kind, VERDICT_OK);
    assert_int_equal(curves_verdict(&curves, 50).kind, VERDICT_NO_OVERLAP);
    curves_free(&curves);
    dataset_free(&dataset);

    const struct run lengthy = {.file = good, .temperature = 2, .rounds = 100000};
    assert_int_equal(doubt_of_pair(lengthy, (struct run){bad, 2, 50, 0, 0, VERDICT_OK}, 2).kind, VERDICT_OK);
    assert_int_equal(doubt_of_pair(lengthy, (struct run){bad, 2, 50, 0, 0, VERDICT_METASTABLE}, 2).kind,
                     VERDICT_METASTABLE);
}

/* With more samples claimed than the bins hold, the function to minimise has no minimum. */
static void free_energies_that_cannot_be_found_are_a_failure(void **state)
{
    (void)state;
    const int places[] = {DATASET_SLICES, 7}; /* the whole pool, and one replica */
    for (size_t i = 0; i < LENGTH(places); i++) {
        struct dataset dataset = {.model = model};
        simulate(&dataset, (struct run){.file = good, .temperature = 2, .rounds = 2000});
        simulate(&dataset, (struct run){.file = good, .temperature = 2.1, .rounds = 2000});
        dataset.sources[1].counts[places[i]] *= 3;
        struct reweighted target = {.temperature = 2};
        struct error error;
        assert_false(reweight(&dataset, &target, 1, &error));
        dataset_free(&dataset);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_threshold_allows_for_few_blocks_and_many_comparisons),
                                       cmocka_unit_test(a_short_run_may_miss_rare_events_but_a_long_one_may_not),
                                       cmocka_unit_test(healthy_pools_seldom_raise_an_alarm),
                                       cmocka_unit_test(runs_that_differ_are_named),
                                       cmocka_unit_test(a_verdict_reaches_as_far_as_its_samples_count),
                                       cmocka_unit_test(free_energies_that_cannot_be_found_are_a_failure)};
    generator = gsl_rng_alloc(gsl_rng_mt19937);
    if (!generator) return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    gsl_rng_free(generator);
    return failures;
}
