/* With a substrate energy, a critical point is claimed only if the sizes bear it out. */
#include "made_up.h"

static struct model_analysis with_substrate(double substrate, double samples, uint64_t seed)
{
    struct scan scan = usual;
    scan.model.substrate = substrate;
    scan.samples = samples;
    return make_model(scan, seed);
}

/* Puts a layer under the sizes from that place on, which leaves a bare rim. */
static void cover(struct model_analysis *model, int first)
{
    for (struct curves *size = model->sizes + first; size < model->sizes + model->size_count; size++)
        for (struct reweighted *node = size->nodes; node < size->nodes + NODES; node++) {
            node->value[OBS_M] *= -1;
            node->value[OBS_PHI] *= 5.0 / size->model.size;
        }
}

static void shift_temperatures(struct curves *size, double shift)
{
    for (int i = 0; i < NODES; i++) size->nodes[i].temperature += shift;
    size->lowest += shift;
    size->highest += shift;
    size->simulated[0] += shift;
}

static void assert_no_claim(struct model_analysis *model, const char *reason, enum action action)
{
    assert_true(analysis_apply_methods(model));
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) assert_true(isnan(model->of[q].value));
    assert_true(isnan(model->crossings.line.tc.value));
    assert_int_equal(model->scaling_fit_count + model->effective_count, 0);
    assert_string_equal(VERDICTS[model->verdict].name, "no_result");
    assert_true(is_warned_of(model, reason));
    int pieces = 0;
    for (int i = 0; i < model->warnings.count; i++) {
        if (model->warnings.advice[i].action == ACTION_NONE) continue;
        assert_int_equal(model->warnings.advice[i].action, action);
        pieces++;
    }
    assert_int_equal(pieces, 1);
    model_analysis_free(model);
}

static void crossings_that_converge_give_tc(void **state)
{
    (void)state;
    for (int covered = 0; covered < 2; covered++) {
        struct model_analysis model = with_substrate(covered ? -0.3 : 0.3, 5e5, 1);
        if (covered) cover(&model, 0);
        assert_true(analysis_apply_methods(&model));
        assert_near(model.of[QUANTITY_TC].value, TC, 3 * model.of[QUANTITY_TC].error);
        assert_string_equal(VERDICTS[model.verdicts[QUANTITY_TC]].name, "ok");
        model_analysis_free(&model);
    }
}

static void sizes_that_hardly_feel_the_substrate_do_not_count(void **state)
{
    (void)state;
    struct model_analysis model = with_substrate(2e-4, 5e5, 1);
    assert_no_claim(&model, "it takes 3 crossings", ACTION_LARGER_SIZES);
}

/* Cumulants whose crossings fall by `drift` for each unit of ln L, without end, and have the usual noise. */
static void let_drift(struct model_analysis *model, double drift)
{
    for (struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        const double length = size->model.size;
        for (struct reweighted *node = size->nodes; node < size->nodes + NODES; node++) {
            double y[OBS_COUNT], scatter[OBS_COUNT];
            true_values(&usual, length, node->temperature, y, scatter);
            node->value[OBS_BINDER] +=
                0.65 - y[OBS_BINDER] - 0.003 * length * (node->temperature - TC + drift * log(length / 300));
        }
    }
}

/* The test is one of two errors, which chance passes in 2% of seeds. */
static void crossings_that_drift_on_give_none(void **state)
{
    (void)state;
    int claims = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct model_analysis model = with_substrate(0.3, 5e5, seed);
        let_drift(&model, 0.003);
        assert_true(analysis_apply_methods(&model));
        assert_int_equal(model.crossings.count, model.size_count - 1);
        claims += !is_warned_of(&model, "not seen to converge");
        assert_true(!is_warned_of(&model, "not seen to converge") || isnan(model.of[QUANTITY_TC].value));
        model_analysis_free(&model);
    }
    print_message("# %d of 100 pass for converging\n", claims);
    assert_true(claims <= 8);
}

static void largest_sizes_that_do_not_cross_overrule_the_others(void **state)
{
    (void)state;
    struct model_analysis model = with_substrate(0.3, 5e5, 1);
    shift_temperatures(&model.sizes[model.size_count - 1], -0.008);
    assert_no_claim(&model, "the largest sizes must cross", ACTION_COLDER_LADDER);
}

static void sizes_in_two_phases_get_one_piece_of_advice(void **state)
{
    (void)state;
    struct model_analysis model = with_substrate(-0.3, 5e5, 1), bare = with_substrate(-0.3, 5e5, 1);
    cover(&model, 3);
    shift_temperatures(&model.sizes[0], 0.2);
    shift_temperatures(&model.sizes[1], -0.2);
    assert_no_claim(&model, "up to 39 the substrate is bare or partly so, and from 55 on", ACTION_LEAVE_OUT_SIZES);
    assert_no_claim(&bare, "even at size 225 the substrate is bare", ACTION_LARGER_SIZES);
}

static void a_given_tc_gives_exponents_but_never_ok(void **state)
{
    (void)state;
    struct model_analysis model = with_substrate(2e-4, 5e5, 1);
    model.options.tc = TC;
    assert_true(analysis_apply_methods(&model));
    assert_true(isfinite(model.of[QUANTITY_BETA_NU].error) && is_warned_of(&model, "nothing bears out"));
    for (int i = 0; i < model.scaling_fit_count; i++)
        assert_string_equal(VERDICTS[model.scaling_fits[i].verdict].name, "weak_fit");
    assert_string_equal(VERDICTS[model.effectives->verdict].name, "weak_fit");
    assert_string_equal(VERDICTS[model.verdict].name, "weak_fit");
    model_analysis_free(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(crossings_that_converge_give_tc),
                                       cmocka_unit_test(sizes_that_hardly_feel_the_substrate_do_not_count),
                                       cmocka_unit_test(crossings_that_drift_on_give_none),
                                       cmocka_unit_test(largest_sizes_that_do_not_cross_overrule_the_others),
                                       cmocka_unit_test(sizes_in_two_phases_get_one_piece_of_advice),
                                       cmocka_unit_test(a_given_tc_gives_exponents_but_never_ok)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
