/* The system here is a set of K oscillators, whose energy has a gamma distribution at any temperature. */
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "model/family.h"
#include "stats/curves.h"
#include "support/unit.h"

static const struct model model = {.size = 10, .tau = 0.01};

struct system {
    double oscillators;
    gsl_rng *random;
};

/* m = exp(-E / 4K) times noise of mean 1. Each sample is recorded `repeats` times, as by a chain that is slow. */
static void simulate(struct dataset *dataset, const struct system *system, double temperature, int rounds, int repeats)
{
    static struct record record;
    struct error error;
    record_init(&record, &model);
    for (int round = 0; round < rounds; round++) {
        const double energy = gsl_ran_gamma(system->random, system->oscillators, temperature);
        const double noise = 1 + gsl_ran_gaussian(system->random, 0.1 / sqrt(system->oscillators));
        const struct sample sample = {
            .energy = energy, .m = noise * exp(-energy / (4 * system->oscillators)), .m_bulk = noise};
        for (int i = 0; i < repeats; i++) record_add(&record, &sample);
        record_end_round(&record);
    }
    const struct estimates estimates = record_estimates(&record, &model, temperature);
    assert_true(dataset_add(dataset, &record, "run", temperature, &estimates, &error));
}

static const enum observable checked[] = {OBS_E, OBS_C, OBS_M, OBS_M_SLOPE};

static double exact(const struct system *system, enum observable observable, double temperature)
{
    const double k = system->oscillators, x = temperature / (4 * k);
    if (observable == OBS_M) return exp(-k * log1p(x));
    if (observable == OBS_M_SLOPE) return temperature * temperature / (4 * (1 + x));
    return (observable == OBS_E ? temperature : 1) * k / 100;
}

static struct reweighted reweighted_to(const struct dataset *dataset, double temperature)
{
    struct reweighted target = {.temperature = temperature};
    struct error error;
    assert_true(reweight(dataset, &target, 1, &error));
    return target;
}

static double deviation(const struct system *system, const struct reweighted *target, enum observable observable)
{
    const struct estimate estimate = reweighted_estimate(target, observable);
    return (estimate.value - exact(system, observable, target->temperature)) / estimate.error;
}

static void errors_between_temperatures_are_honest(void **state)
{
    enum { SCALING_FITS = 100 };
    const struct system system = {100, *state};
    double sums[LENGTH(checked)] = {0}, squares[LENGTH(checked)] = {0};
    for (int scaling = 0; scaling < SCALING_FITS; scaling++) {
        struct dataset dataset = {.model = model};
        simulate(&dataset, &system, 1.8, 1500, 1);
        simulate(&dataset, &system, 2.1, 700, 3);
        simulate(&dataset, &system, 2.3, 1100, 1);
        const struct reweighted target = reweighted_to(&dataset, 1.95);
        assert_true(target.covered);
        for (size_t i = 0; i < LENGTH(checked); i++) {
            sums[i] += deviation(&system, &target, checked[i]);
            squares[i] += pow(deviation(&system, &target, checked[i]), 2);
        }
        dataset_free(&dataset);
    }
    for (size_t i = 0; i < LENGTH(checked); i++) {
        assert_near(sums[i] / SCALING_FITS, 0, 0.4);
        assert_near(sqrt(squares[i] / SCALING_FITS), 1.025, 0.225);
    }
}

static void large_energies_neither_overflow_nor_bias(void **state)
{
    const struct system system = {1e7, *state};
    struct dataset dataset = {.model = model};
    for (int k = 0; k < 4; k++) simulate(&dataset, &system, 2 + 1e-3 * k, 100000, 1);
    const struct reweighted target = reweighted_to(&dataset, 2.0014);
    assert_true(target.covered);
    for (size_t i = 0; i < LENGTH(checked); i++) assert_near(deviation(&system, &target, checked[i]), 0, 4);
    dataset_free(&dataset);
}

static void one_temperature_gives_its_own_values_back(void **state)
{
    const struct system system = {100, *state};
    struct dataset dataset = {.model = model};
    simulate(&dataset, &system, 2, 1000, 1);
    const struct reweighted target = reweighted_to(&dataset, 2);
    const struct moments moments = moments_from_sums(dataset.sources[0].sums);
    double direct[OBS_COUNT];
    observables_from_moments(&moments, &model, 2, direct);
    for (enum observable o = 0; o < OBS_COUNT; o++)
        if (model_has_observable(&model, o)) assert_near(target.value[o], direct[o], 1e-9);
    dataset_free(&dataset);
}

static void more_runs_shrink_the_error_but_add_no_sources(void **state)
{
    const struct system system = {100, *state};
    struct dataset dataset = {.model = model};
    for (int run = 0; run < 25; run++) simulate(&dataset, &system, 2, 400 + 16 * run, 1 + run % 3);
    const struct reweighted target = reweighted_to(&dataset, 2);
    const double samples = 25 * (400 + 16 * 12), expected = 2 * sqrt(100 / samples) / 100;
    assert_int_equal(dataset.source_count, 1);
    assert_near(reweighted_estimate(&target, OBS_E).error / expected, 1, 0.3);
    assert_near(target.independent / samples, 1, 0.15);
    dataset_free(&dataset);
}

static void a_gap_in_the_ladder_is_not_covered_but_its_sides_are(void **state)
{
    const struct system system = {1e4, *state};
    struct dataset dataset = {.model = model};
    const double ladder[] = {1, 2, 2.02, 2.3};
    for (size_t k = 0; k < LENGTH(ladder); k++) simulate(&dataset, &system, ladder[k], 5000, 1);
    struct curves curves;
    struct error error;
    assert_true(curves_create(&curves, &dataset, &error));
    const double outside[] = {0.9, 1.5, 2.16, 2.4, NAN}, inside[] = {1.005, 2.01, 2.29, curves.lowest, curves.highest};
    for (size_t i = 0; i < LENGTH(outside); i++) assert_true(isnan(curves_at(&curves, OBS_E, outside[i]).value));
    for (size_t i = 0; i < LENGTH(inside); i++) {
        const struct reweighted target = reweighted_to(&dataset, inside[i]);
        assert_true(target.covered && curves_cover(&curves, inside[i]));
        assert_near(deviation(&system, &target, OBS_E), 0, 4);
    }
    curves_free(&curves);
    dataset_free(&dataset);
}

static void curves_match_direct_reweighting(void **state)
{
    const struct system system = {100, *state};
    struct dataset dataset = {.model = model};
    for (int k = 0; k < 5; k++) simulate(&dataset, &system, 1.6 + 0.2 * k, 20000, 1);
    struct curves curves;
    struct error error;
    assert_true(curves_create(&curves, &dataset, &error));
    for (int step = 0; step < 10; step++) {
        const double temperature = 1.55 + 0.1 * step;
        const struct reweighted target = reweighted_to(&dataset, temperature);
        for (size_t i = 0; i < LENGTH(checked); i++) {
            const struct estimate direct = reweighted_estimate(&target, checked[i]);
            assert_near(curves_at(&curves, checked[i], temperature).value, direct.value, 0.01 * direct.error);
            assert_near(curves_at(&curves, checked[i], temperature).error, direct.error, 0.01 * direct.error);
        }
        assert_near(curves_point(&curves, OBS_E, temperature).slope, target.value[OBS_C], 1e-3);
    }
    curves_free(&curves);
    dataset_free(&dataset);
}

static int seed_random(void **state)
{
    *state = gsl_rng_alloc(gsl_rng_mt19937);
    return *state == NULL;
}

static int free_random(void **state)
{
    gsl_rng_free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_between_temperatures_are_honest),
                                       cmocka_unit_test(large_energies_neither_overflow_nor_bias),
                                       cmocka_unit_test(one_temperature_gives_its_own_values_back),
                                       cmocka_unit_test(more_runs_shrink_the_error_but_add_no_sources),
                                       cmocka_unit_test(a_gap_in_the_ladder_is_not_covered_but_its_sides_are),
                                       cmocka_unit_test(curves_match_direct_reweighting)};
    return cmocka_run_group_tests(tests, seed_random, free_random);
}
