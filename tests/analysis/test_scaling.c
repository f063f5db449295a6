/* The whole chain, on made-up curves. */
#include "analysis/fit/scaling_fit.h"
#include "made_up.h"

static void assert_honest_errors(struct scan scan)
{
    enum { SEEDS = 400, COUPLING = QUANTITY_COUNT, CROSSING, CHECKED };
    double sums[CHECKED] = {0}, squares[CHECKED] = {0}, crossings[SEEDS], crossing_error = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        scan.antithetic = seed % 2; /* so that the mean shows the bias, and hardly any noise */
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, seed / 2);
        for (int i = 0; i <= COUPLING; i++) {
            const struct fit_result found = i == COUPLING ? model.coulomb.g : model.of[i];
            const double z = (found.value - (i == COUPLING ? G : known((enum quantity)i))) / found.stat;
            assert_true(found.error >= found.stat);
            assert_near(z * found.stat, 0, 5 * found.error);
            /* The forms are not exact, and the choice of the smallest size leans toward their variations. Both biases
             * are for the systematic error to hold. */
            sums[i] += z * found.stat / found.error / SEEDS;
            squares[i] += z * z / SEEDS;
        }
        const struct fit_result *g = model.coulomb.from;
        assert_true(model.coulomb.g_thermal.sys >= fmin(g[QUANTITY_ALPHA_NU].sys, g[QUANTITY_INV_NU].sys));
        assert_int_equal(model.crossings.of[2].small, 39);
        crossings[seed] = model.crossings.of[2].temperature.value;
        sums[CROSSING] += crossings[seed] / SEEDS;
        crossing_error += model.crossings.of[2].temperature.error / SEEDS;
        model_analysis_free(&model);
    }
    for (int seed = 0; seed < SEEDS; seed++)
        squares[CROSSING] += pow((crossings[seed] - sums[CROSSING]) / crossing_error, 2) / SEEDS;
    for (int i = 0; i < CHECKED; i++) {
        if (i != CROSSING) assert_near(sums[i], 0, 0.4);
        assert_near(sqrt(squares[i]), 1.025, 0.225);
    }
}

static void errors_through_the_whole_chain_are_honest(void **state)
{
    (void)state;
    assert_honest_errors(usual);
}

/* Here sizes are given up for a smaller error, and the specific heat has a correction. */
static void errors_stay_honest_over_a_long_span(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    scan.samples = 5e5;
    scan.rim = 1;
    assert_honest_errors(scan);
}

/* The share of results that lie over three errors from the truth and yet are "ok", and the share that are "ok". */
struct coverage {
    double wrong, ok;
};

static struct coverage coverage_of(struct scan scan)
{
    enum { SEEDS = 30 };
    struct coverage coverage = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, seed);
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
            const bool ok = model.verdicts[q] == VERDICT_OK;
            const bool covered = fabs(model.of[q].value - known(q)) < 3 * model.of[q].error;
            assert_true(ok || model.warnings.count > 0);
            coverage.ok += ok / (double)(SEEDS * QUANTITY_COUNT);
            coverage.wrong += (ok && !covered) / (double)(SEEDS * QUANTITY_COUNT);
        }
        model_analysis_free(&model);
    }
    print_message("# %g (19/L)^%g, %d sizes: %.3f ok, %.3f ok but wrong\n", scan.foreign, scan.decay, scan.size_count,
                  coverage.ok, coverage.wrong);
    return coverage;
}

/* At L = 19, 1% is thirty errors of m. A slower correction than that of touching loops, L^-0.7, passes for a change
 * of the exponent, and no fit can tell: docs/validation.md gives that limit. */
static void errors_cover_a_correction_that_no_form_has(void **state)
{
    (void)state;
    static const double decays[] = {0.7, 1.5, 2, 3};
    for (size_t i = 0; i < 2 * LENGTH(decays); i++) {
        struct scan scan = usual;
        scan.size_count = LENGTH(all_sizes);
        scan.decay = decays[i / 2];
        scan.foreign = i % 2 ? 0.01 : -0.01;
        const struct coverage coverage = coverage_of(scan);
        assert_true(coverage.wrong < 0.05 && coverage.ok > 0.9);
    }
}

/* With no size to spare, such a correction moves results by many errors while Q stays good. */
static void few_sizes_that_hide_a_correction_are_not_ok(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        struct scan scan = usual;
        scan.size_count = 4;
        scan.decay = i < 2 ? 2 : 3;
        scan.foreign = i % 2 ? 0.01 : -0.03;
        assert_true(coverage_of(scan).wrong < 0.05);
    }
}

static void precise_data_take_tc_from_the_larger_sizes(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    for (int precise = 0; precise < 2; precise++) {
        scan.samples = precise ? 5e6 : 2e3;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        const struct fit *fit = &analysis_scaling_fit(&model, QUANTITY_TC, SCALING_FIT_CHOSEN)->fit;
        assert_int_equal(fit->first > 1, precise);
        assert_true(model.of[QUANTITY_TC].sys < 2 * model.of[QUANTITY_TC].stat);
        model_analysis_free(&model);
    }
}

/* The last two variations must not drop sizes of their own accord, however they fit. */
static void variations_of_the_form_keep_the_chosen_sizes(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.samples = 1e7;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const struct scaling_fit *chosen = analysis_scaling_fit(&model, q, SCALING_FIT_CHOSEN);
        const struct scaling_fit *after = analysis_scaling_fit(&model, q, SCALING_FIT_PAPER);
        for (const struct scaling_fit *varied = after - 2; varied < after; varied++)
            assert_int_equal(varied->fit.first, chosen->fit.first);
    }
    model_analysis_free(&model);
}

static void sizes_that_spoil_a_fit_are_dropped(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.samples = 1e6;
    scan.bend = 3000;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    const struct scaling_fit *scaling = analysis_scaling_fit(&model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN);
    assert_true(scaling->fit.first > 0 && scaling->fit.q > 0.01);
    assert_true(analysis_scaling_fit(&model, QUANTITY_BETA_NU, SCALING_FIT_PAPER)->fit.q < 1e-6);
    assert_near(model.of[QUANTITY_BETA_NU].value, known(QUANTITY_BETA_NU), 3 * model.of[QUANTITY_BETA_NU].error);
    model_analysis_free(&model);
}

static void the_smallest_size_can_spoil_a_fit_whose_q_is_good(void **state)
{
    (void)state;
    static struct resampled temperature, result;
    struct scan scan = usual;
    scan.size_count = LENGTH(all_sizes);
    scan.bend = 400;
    int verdicts[2] = {0};
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){.tc = TC}, seed);
        const struct ansatz ansatz =
            ansatz_choose((struct ansatz_choice){.quantity = QUANTITY_BETA_NU, .size_count = scan.size_count});
        struct scaling_fit all, rest, chosen;
        resampled_set(&temperature, TC, model.size_count);
        assert_true(scaling_fit_run(&model, (struct scaling_fit_plan){QUANTITY_BETA_NU, ansatz, &temperature, 0, false},
                                    &all, &result));
        assert_true(scaling_fit_run(
            &model, (struct scaling_fit_plan){QUANTITY_BETA_NU, ansatz, &temperature, 20, false}, &rest, &result));
        assert_true(scaling_fit_run(&model, (struct scaling_fit_plan){QUANTITY_BETA_NU, ansatz, &temperature, 0, true},
                                    &chosen, &result));
        model_analysis_free(&model);
        if (all.fit.q < POOR_Q) continue;
        const bool spoilt = all.fit.chi2 - rest.fit.chi2 > 6.635;
        assert_int_equal(chosen.fit.first > 0, spoilt);
        verdicts[spoilt]++;
    }
    assert_true(verdicts[false] > 0 && verdicts[true] > 0);
}

static void the_papers_form_is_biased_and_its_error_says_so(void **state)
{
    (void)state;
    struct model_analysis model = analyze(usual, (struct analysis_options){.tc = TC, .paper_forms = true}, 1);
    const struct fit_result found = model.of[QUANTITY_BETA_NU];
    assert_true(model.tc_fixed && model.of[QUANTITY_TC].value == TC && model.of[QUANTITY_TC].error == 0);
    assert_true(known(QUANTITY_BETA_NU) - found.value > 3 * found.stat);
    assert_near(found.value, known(QUANTITY_BETA_NU), 3 * found.error);
    model_analysis_free(&model);
}

static void a_ladder_that_misses_gives_advice_and_no_numbers(void **state)
{
    (void)state;
    static const struct {
        double offset;
        const char *advice;
    } cases[] = {{-3, "reaches above"}, {4, "reaches below"}, {2.1, "ladder.around"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct scan scan = usual;
        scan.offset = cases[i].offset;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_true(is_warned_of(&model, cases[i].advice));
        for (int q = 0; q < QUANTITY_COUNT; q++) assert_true(isnan(model.of[q].value));
        assert_true(isnan(model.coulomb.g.value));
        model_analysis_free(&model);
    }
}

static void exponents_of_different_couplings_are_remarked_on(void **state)
{
    (void)state;
    for (int apart = 0; apart < 2; apart++) {
        struct scan scan = usual;
        scan.size_count = LENGTH(all_sizes);
        scan.samples = 1e6;
        scan.stray = apart ? 0.005 : 0;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_int_equal(is_warned_of(&model, "no single Coulomb gas"), apart);
        model_analysis_free(&model);
    }
}

static void few_sizes_give_what_they_can(void **state)
{
    (void)state;
    for (int count = 0; count <= 6; count++) {
        struct scan scan = usual;
        scan.size_count = count;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_int_equal(model.crossings.count, count ? count - 1 : 0);
        assert_int_equal(is_warned_of(&model, "too few sizes"), count < 3);
        assert_int_equal(isnan(model.of[QUANTITY_TC].value) != 0, count < 3);
        if (count == 3) assert_true(is_warned_of(&model, "nothing tests them"));
        if (count >= 3)
            assert_near(model.of[QUANTITY_BETA_NU].value, known(QUANTITY_BETA_NU),
                        4 * model.of[QUANTITY_BETA_NU].error);
        model_analysis_free(&model);
    }
}

static void other_variants_get_only_the_formulas_that_hold_for_them(void **state)
{
    (void)state;
    struct scan corrals = usual, substrate = usual, quadratic = usual, scaled = usual;
    corrals.model.corrals = true;
    substrate.model.substrate = 0.1;
    quadratic.model.steps = STEPS_QUADRATIC;
    scaled.model.tau = 1;
    const struct scan scans[] = {corrals, substrate, quadratic, scaled};
    for (int i = 0; i < (int)LENGTH(scans); i++) {
        struct model_analysis model = analyze(scans[i], (struct analysis_options){0}, 1);
        assert_int_equal(model.roughness_count, i == 0);
        assert_int_equal(!isnan(model.of[QUANTITY_TC].value), i >= 1);
        assert_int_equal(!isnan(model.coulomb.g.value), i >= 2);
        assert_int_equal(!isnan(model.coulomb.g_paper.value), i >= 2);
        assert_int_equal(model.coulomb.g_conj == coulomb_conjectured_coupling(2), i == 3);
        if (i == 0) {
            const struct estimate slope = model.roughness->fit.parameters[FIT_LEADING];
            assert_near(slope.value, 0.1, 4 * slope.error);
        }
        model_analysis_free(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_through_the_whole_chain_are_honest),
                                       cmocka_unit_test(errors_stay_honest_over_a_long_span),
                                       cmocka_unit_test(errors_cover_a_correction_that_no_form_has),
                                       cmocka_unit_test(few_sizes_that_hide_a_correction_are_not_ok),
                                       cmocka_unit_test(precise_data_take_tc_from_the_larger_sizes),
                                       cmocka_unit_test(variations_of_the_form_keep_the_chosen_sizes),
                                       cmocka_unit_test(sizes_that_spoil_a_fit_are_dropped),
                                       cmocka_unit_test(the_smallest_size_can_spoil_a_fit_whose_q_is_good),
                                       cmocka_unit_test(the_papers_form_is_biased_and_its_error_says_so),
                                       cmocka_unit_test(a_ladder_that_misses_gives_advice_and_no_numbers),
                                       cmocka_unit_test(exponents_of_different_couplings_are_remarked_on),
                                       cmocka_unit_test(few_sizes_give_what_they_can),
                                       cmocka_unit_test(other_variants_get_only_the_formulas_that_hold_for_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
