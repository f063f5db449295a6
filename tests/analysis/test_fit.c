#include "analysis/fit/fit.h"
#include "support/gaussian.h"
#include "support/unit.h"

static const int sizes[] = {19, 25, 29, 39, 49, 59, 79, 99, 119, 139, 169, 199};

static double power(double size)
{
    return 1.2 * pow(size, -0.125) * (1 - 0.6 / size);
}

static double rim(double size)
{
    return 0.6 * pow(size, 1.85) * (1 - 2.6 * pow(size + 0.5, -0.9) + 2.5 / (size + 0.5));
}

static double steep(double size)
{
    return -0.2 * pow(size, 1.1) * exp(2.3 * log(size) / size);
}

static double logarithm(double size)
{
    return -0.05 + 0.046 * log(size) * (1 + 2 / size);
}

static double background(double size)
{
    return 1.1 * pow(size, 0.27) - 1.2;
}

static double plain_logarithm(double size)
{
    return 0.5 * log(size) - 0.3;
}

static const struct example {
    double (*truth)(double size);
    struct ansatz ansatz;
    double leading, noise;
    const char *text;
} examples[] = {
    {power, {LAW_POWER, CORRECTION_INVERSE, 0, 0, false, 0}, -0.125, 5e-4, "a L^b (1 + c/L)"},
    {rim,
     {LAW_POWER, CORRECTION_POWER | CORRECTION_INVERSE, 0.9, 0.5, false, 0},
     1.85,
     5e-4,
     "a L^b (1 + c/W^0.90 + d/W), W = L + 0.5"},
    {steep, {LAW_POWER_EXP, CORRECTION_LOG, 0, 0, false, 0}, 1.1, 1e-2, "a L^b exp(c ln(L)/L)"},
    {logarithm, {LAW_LOG, CORRECTION_LOG, 0, 0, false, 0}, 0.046, 2e-3, "A + B ln(L) + c ln(L)/L"},
    {background, {LAW_BACKGROUND, 0, 0, 0, false, 0}, 0.27, 5e-3, "A + B (W^b - 1)/b, W = L + 0"},
    {plain_logarithm, {LAW_BACKGROUND, 0, 0, 0, false, 0}, 0, 5e-3, "A + B (W^b - 1)/b, W = L + 0"},
};

/* Without noise if `random` is NULL. */
static struct fit synthesize(const struct example *example, struct random *random)
{
    struct fit fit = {.ansatz = example->ansatz, .point_count = LENGTH(sizes)};
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        const double y = example->truth(sizes[i]), error = example->noise * fabs(y);
        fit.points[i] = (struct fit_point){sizes[i], {y + (random ? error * gaussian(random) : 0), error}, 0};
    }
    return fit;
}

static void exact_points_give_the_exact_curve(void **state)
{
    (void)state;
    for (const struct example *example = examples; example < examples + LENGTH(examples); example++) {
        struct fit fit = synthesize(example, NULL);
        assert_true(fit_solve(&fit, NULL));
        assert_near(fit.parameters[FIT_LEADING].value, example->leading, 1e-7);
        assert_near(fit_evaluate(&fit, 1000) / example->truth(1000), 1, 1e-6);
        assert_string_equal(ansatz_text(fit.ansatz).text, example->text);
    }
}

static void errors_cover_at_the_stated_rate_and_q_is_uniform(void **state)
{
    (void)state;
    enum { SCALING_FITS = 1000 };
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    for (const struct example *example = examples; example < examples + LENGTH(examples); example++) {
        double within_one = 0, within_two = 0, poor = 0;
        for (int scaling = 0; scaling < SCALING_FITS; scaling++) {
            struct fit fit = synthesize(example, &random);
            assert_true(fit_solve(&fit, NULL));
            const struct estimate found = fit.parameters[FIT_LEADING];
            within_one += fabs(found.value - example->leading) < found.error;
            within_two += fabs(found.value - example->leading) < 2 * found.error;
            poor += fit.q < 0.1;
        }
        print_message("# %s: %g and %g\n", example->text, within_one / SCALING_FITS, within_two / SCALING_FITS);
        assert_near(within_one / SCALING_FITS, 0.683, 0.06); /* each tolerance is four binomial errors */
        assert_near(within_two / SCALING_FITS, 0.954, 0.027);
        assert_near(poor / SCALING_FITS, 0.1, 0.038);
    }
}

static void gains_predict_a_refit(void **state)
{
    (void)state;
    for (const struct example *example = examples; example < examples + LENGTH(examples); example++) {
        struct fit fit = synthesize(example, NULL);
        struct fit_gains gains;
        fit.first = 2;
        assert_true(fit_solve(&fit, &gains));
        for (int i = 0; i < fit.point_count; i++) {
            struct fit moved = fit;
            const double step = fit.points[i].y.error / 8;
            moved.points[i].y.value += step;
            assert_true(fit_solve(&moved, NULL));
            assert_near(moved.parameters[FIT_LEADING].value - fit.parameters[FIT_LEADING].value,
                        step * gains.of[FIT_LEADING][i], 1e-3 * fit.parameters[FIT_LEADING].error);
        }
    }
}

static void a_free_temperature_finds_its_offset(void **state)
{
    (void)state;
    struct fit fit = synthesize(examples, NULL);
    fit.free_temperature = true;
    for (int i = 0; i < fit.point_count; i++) {
        fit.points[i].slope = -0.03 * sizes[i];
        fit.points[i].y.value += 1e-3 * fit.points[i].slope;
    }
    assert_true(fit_solve(&fit, NULL));
    assert_near(fit.parameters[fit.parameter_count - 1].value, -1e-3, 1e-9);
}

static void points_that_fix_nothing_are_refused(void **state)
{
    (void)state;
    const struct fit good = synthesize(examples, NULL);
    struct fit few = good, exact = good, missing = good, blind = good;
    few.first = good.point_count - 2;
    exact.points[3].y.error = 0;
    missing.points[3].y.value = NAN;
    blind.free_temperature = true; /* with no slopes */
    assert_false(fit_solve(&few, NULL));
    assert_false(fit_solve(&exact, NULL));
    assert_false(fit_solve(&missing, NULL));
    assert_false(fit_solve(&blind, NULL));
}

static void as_many_points_as_parameters_must_be_met(void **state)
{
    (void)state;
    /* Through the outer points, a L^b (1 + c/L) cannot always sag as much as the middle one asks. */
    struct fit fit = {.ansatz = examples->ansatz, .point_count = 3};
    int solved = 0, refused = 0;
    for (int step = 0; step < 20; step++) {
        for (int i = 0; i < 3; i++)
            fit.points[i] = (struct fit_point){10 << i, {i == 1 ? 0.99 - 0.01 * step : 1, 0.01}, 0};
        if (!fit_solve(&fit, NULL)) {
            refused++;
            continue;
        }
        solved++;
        assert_near(fit_evaluate(&fit, 20), fit.points[1].y.value, 1e-5);
    }
    assert_true(solved > 0 && refused > 0);
}

/* Points that lie all over the place stall the solver. The curve y = 0 has a chi^2 of 600, so no minimum lies higher.
 */
static void a_solver_that_stalls_has_not_converged(void **state)
{
    (void)state;
    static const struct {
        struct ansatz ansatz;
        double y[6];
    } cases[] = {{{LAW_LOG, CORRECTION_LOG, 0, 0, false, 0}, {1.41e3, 9.5e-4, 100, 280, 5.17e-5, 1.09e4}},
                 {{LAW_BACKGROUND, 0, 0, 0, false, 0}, {470, 0.0944, 1.47e-8, 89.4, 0.478, 250}}};
    for (size_t k = 0; k < LENGTH(cases); k++) {
        struct fit fit = {.ansatz = cases[k].ansatz, .point_count = LENGTH(cases[k].y)};
        for (int i = 0; i < fit.point_count; i++)
            fit.points[i] = (struct fit_point){sizes[i], {cases[k].y[i], 0.1 * cases[k].y[i]}, 0};
        assert_true(!fit_solve(&fit, NULL) || fit.chi2 <= 600);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(exact_points_give_the_exact_curve),
                                       cmocka_unit_test(errors_cover_at_the_stated_rate_and_q_is_uniform),
                                       cmocka_unit_test(gains_predict_a_refit),
                                       cmocka_unit_test(a_free_temperature_finds_its_offset),
                                       cmocka_unit_test(a_solver_that_stalls_has_not_converged),
                                       cmocka_unit_test(points_that_fix_nothing_are_refused),
                                       cmocka_unit_test(as_many_points_as_parameters_must_be_met)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
