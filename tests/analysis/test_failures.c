/* A failure or a bad verdict must show in all that rests on it, and never as a plausible number. */
#include "analysis/fit/scaling_fit.h"
#include "made_up.h"

static void finish(struct model_analysis *model, double tc)
{
    model->options.tc = tc;
    assert_true(analysis_apply_methods(model));
}

static void set_all(struct curves *size, enum observable observable, double value)
{
    for (int i = 0; i < NODES; i++) size->nodes[i].value[observable] = value;
}

static void a_failed_variation_leaves_the_error_unknown(void **state)
{
    (void)state;
    static struct resampled variations[VARIATION_COUNT];
    static const double values[VARIATION_COUNT] = {10, 22, 13, 14};
    for (int failed = VARIATION_NONE; failed <= VARIATION_COUNT; failed++) {
        for (int v = 0; v < VARIATION_COUNT; v++) resampled_set(&variations[v], v == failed ? NAN : values[v], 1);
        const struct fit_result all = resampled_fit_result(variations, true),
                                forms = resampled_fit_result(variations, false);
        assert_true(failed == VARIATION_COUNT ? all.sys == 13 : isnan(all.sys) && isnan(all.error));
        assert_true(failed == VARIATION_COUNT || failed == VARIATION_SIZES ? forms.sys == 5 : isnan(forms.sys));
    }
}

/* The largest size's range ends between T_c and one of its variations. */
static void a_failed_variation_of_tc_reaches_all_that_is_taken_there(void **state)
{
    (void)state;
    struct model_analysis whole = analyze(usual, (struct analysis_options){0}, 1), cut = make_model(usual, 1);
    double lowest = INFINITY;
    for (int v = VARIATION_NONE + 1; v < VARIATION_COUNT; v++)
        lowest = fmin(lowest, whole.scaling_fits[v].result.value);
    assert_true(lowest < whole.of[QUANTITY_TC].value);
    cut.sizes[cut.size_count - 1].lowest = (lowest + whole.of[QUANTITY_TC].value) / 2;
    finish(&cut, 0);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (q == QUANTITY_TC_POWER) continue;
        assert_near(cut.of[q].value, whole.of[q].value, whole.of[q].error);
        assert_true(isnan(cut.of[q].error) && cut.of[q].stat > 0);
        assert_string_equal(VERDICTS[cut.verdicts[q]].name, "weak_fit");
    }
    assert_true(is_warned_of(&cut, "the error of Tc, "));
    assert_true(isnan(cut.coulomb.g.error));
    model_analysis_free(&whole);
    model_analysis_free(&cut);
}

/* Cumulants like those of real runs, which below T_c close in on 2/3, the sooner the larger the size. */
static struct model_analysis saturating_model(double samples, uint64_t seed)
{
    struct scan scan = usual;
    scan.size_count = 5;
    scan.samples = samples;
    struct model_analysis model = make_model(scan, seed);
    for (struct curves *size = model.sizes; size < model.sizes + model.size_count; size++) {
        const double length = size->model.size;
        for (int i = 0; i < NODES; i++) {
            struct reweighted *node = &size->nodes[i];
            double y[OBS_COUNT], scatter[OBS_COUNT];
            true_values(&scan, length, node->temperature, y, scatter);
            const double noise = node->value[OBS_BINDER] - y[OBS_BINDER];
            node->temperature = TC - 0.1 + 0.14 * i / (NODES - 1);
            true_values(&scan, length, node->temperature, node->value, scatter);
            const double x = (node->temperature - TC) * length;
            node->value[OBS_BINDER] = 2.0 / 3 - (0.007 + 0.1 / length) / pow(hypot(1, x / 4) - x / 4, 2) + noise;
        }
        size->lowest = size->nodes[1].temperature;
        size->highest = size->nodes[NODES - 2].temperature;
    }
    return model;
}

static void a_search_for_tc_refuses_the_solution_in_the_ordered_phase(void **state)
{
    (void)state;
    static struct resampled start, result;
    struct model_analysis model = saturating_model(5e5, 1);
    const struct ansatz ansatz = ansatz_choose((struct ansatz_choice){.quantity = QUANTITY_TC, .size_count = 5});
    for (int cold = 0; cold < 2; cold++) {
        struct scaling_fit fit;
        resampled_set(&start, cold ? TC - 0.06 : TC + 0.01, model.size_count);
        assert_int_equal(
            scaling_fit_run(&model, (struct scaling_fit_plan){QUANTITY_TC, ansatz, &start, 0, false}, &fit, &result),
            !cold);
        const struct estimate move = fit.fit.parameters[fit.fit.parameter_count - 1];
        assert_near(move.value, 0, 1e-3 * move.error); /* both searches end at a solution */
        assert_true(cold ? fit.temperature < TC - 0.02 : fabs(result.value - TC) < 0.002);
    }
    model_analysis_free(&model);
}

/* Noise can leave a variation no other solution. */
static void a_variation_that_runs_astray_is_no_error_bar(void **state)
{
    (void)state;
    int sound = 0, unknown = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct model_analysis model = saturating_model(4e3, seed);
        finish(&model, 0);
        const struct fit_result tc = model.of[QUANTITY_TC];
        if (model.verdicts[QUANTITY_TC] == VERDICT_OK) assert_true(tc.error < 0.02 && fabs(tc.value - TC) < 0.02);
        sound += model.verdicts[QUANTITY_TC] == VERDICT_OK;
        unknown += !isnan(tc.value) && isnan(tc.error) && is_warned_of(&model, "the error of Tc");
        model_analysis_free(&model);
    }
    print_message("# %d are ok, and %d have no error\n", sound, unknown);
    assert_true(sound > 100 && unknown > 0);
}

static void an_unknown_rim_exponent_fails_the_fits_that_need_it(void **state)
{
    (void)state;
    struct model_analysis model = make_model(usual, 1);
    set_all(&model.sizes[model.size_count - 1], OBS_M, NAN);
    finish(&model, TC);
    assert_true(isnan(model.of[QUANTITY_GAMMA_NU].value) && isfinite(model.of[QUANTITY_BETAP_NU].error));
    assert_string_equal(VERDICTS[model.verdicts[QUANTITY_GAMMA_NU]].name, "no_result");
    assert_true(is_warned_of(&model, "the means of g leave out beta_nu, gamma_nu"));
    assert_string_equal(VERDICTS[model.coulomb.verdict].name, "weak_fit");
    model_analysis_free(&model);
}

static void an_exponent_with_no_coupling_is_not_left_out_in_silence(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.stray = 0.12;
    struct model_analysis model = analyze(scan, (struct analysis_options){.tc = TC}, 1);
    assert_true(isfinite(model.of[QUANTITY_BETAP_NU].error) && isnan(model.coulomb.from[QUANTITY_BETAP_NU].value));
    assert_true(is_warned_of(&model, "the means of g leave out betap_nu"));
    assert_string_equal(VERDICTS[model.verdict].name, "weak_fit");
    model_analysis_free(&model);
}

static void a_change_of_sign_has_no_effective_exponent(void **state)
{
    (void)state;
    struct model_analysis model = make_model(usual, 1);
    set_all(model.sizes, OBS_M_SLOPE, -2);
    finish(&model, TC);
    assert_true(isnan(model.effectives[0].of[QUANTITY_INV_NU].value));
    assert_true(isfinite(model.effectives[1].of[QUANTITY_INV_NU].value));
    model_analysis_free(&model);
}

static void a_crossing_with_no_error_is_none(void **state)
{
    (void)state;
    struct model_analysis whole = analyze(usual, (struct analysis_options){0}, 1), model = make_model(usual, 1);
    /* The smallest size's nodes are far apart, so this one bears on its crossing and on few of the partner's nodes. */
    struct reweighted *node = model.sizes->nodes;
    while (node->temperature < whole.crossings.of->temperature.value) node++;
    node->shift[OBS_BINDER][0] = NAN;
    finish(&model, 0);
    assert_int_equal(model.crossings.count, whole.crossings.count - 1);
    assert_true(is_warned_of(&model, "sizes 19 and 39"));
    model_analysis_free(&whole);
    model_analysis_free(&model);
}

static void slopes_of_hsq_that_fail_or_fit_poorly_are_remarked_on(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.model.corrals = true;
    for (int fails = 0; fails < 2; fails++) {
        struct model_analysis model = make_model(scan, 1);
        set_all(&model.sizes[3], OBS_HSQ, fails ? NAN : 1);
        finish(&model, 0);
        assert_true(is_warned_of(&model, fails ? "hsq cannot be fitted at T = 2.2" : "1 of 1 fits of hsq are poor"));
        assert_string_equal(VERDICTS[model.verdict].name, fails ? "no_result" : "weak_fit");
        model_analysis_free(&model);
    }
}

static void weak_samples_reach_what_rests_on_them_and_nothing_else(void **state)
{
    (void)state;
    static const enum verdict kinds[] = {VERDICT_OK, VERDICT_DRIFT, VERDICT_METASTABLE, VERDICT_DISAGREE};
    for (size_t k = 0; k < LENGTH(kinds); k++) {
        const char *name = VERDICTS[kinds[k]].name;
        struct model_analysis model = make_model(usual, 1);
        for (int i = 0; i < NODES; i++)
            model.sizes[6].nodes[i].verdict = (struct traced_verdict){kinds[k], "weak.h5", "other.h5"};
        finish(&model, 0);
        assert_string_equal(VERDICTS[model.verdict].name, name);
        assert_string_equal(VERDICTS[model.coulomb.verdict].name, name);
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++) assert_string_equal(VERDICTS[model.verdicts[q]].name, name);
        for (const struct crossing *c = model.crossings.of; c < model.crossings.of + model.crossings.count; c++)
            assert_string_equal(VERDICTS[c->verdict].name,
                                c->small == all_sizes[6] || c->large == all_sizes[6] ? name : "ok");
        /* The smallest pair rests on the weak size only through T_c. */
        assert_string_equal(VERDICTS[model.effectives->verdict].name, name);
        assert_int_equal(verdict_of_pair(&model.sizes[0], &model.sizes[2], TC), VERDICT_OK);
        assert_int_equal(is_warned_of(&model, "weak.h5"), kinds[k] != VERDICT_OK);
        model_analysis_free(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_failed_variation_leaves_the_error_unknown),
                                       cmocka_unit_test(a_failed_variation_of_tc_reaches_all_that_is_taken_there),
                                       cmocka_unit_test(a_search_for_tc_refuses_the_solution_in_the_ordered_phase),
                                       cmocka_unit_test(a_variation_that_runs_astray_is_no_error_bar),
                                       cmocka_unit_test(an_unknown_rim_exponent_fails_the_fits_that_need_it),
                                       cmocka_unit_test(an_exponent_with_no_coupling_is_not_left_out_in_silence),
                                       cmocka_unit_test(a_change_of_sign_has_no_effective_exponent),
                                       cmocka_unit_test(a_crossing_with_no_error_is_none),
                                       cmocka_unit_test(slopes_of_hsq_that_fail_or_fit_poorly_are_remarked_on),
                                       cmocka_unit_test(weak_samples_reach_what_rests_on_them_and_nothing_else)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
