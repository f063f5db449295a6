/* The joint fit of the bulk observables, on made-up data with corrections that it knows and that it does not. */
#include "analysis/made_up.h"

enum { SEEDS = 40 };

static const struct scan bulk = {.model = {.tau = 2, .eps1 = 1}, .size_count = 12, .samples = 2e6, .has_bulk = true};
static const enum quantity joint[] = {QUANTITY_TC, QUANTITY_BETA_NU, QUANTITY_GAMMA_NU, QUANTITY_BETAP_NU, QUANTITY_B};

/* `bulk` is about as precise as the study. Short runs cannot fit the further term; in long ones the form's faults
 * decide. */
static const double SHORT_RUNS = 2e4, LONG_RUNS = 2e8;

static struct ansatz chosen_ansatz(const struct model_analysis *model)
{
    return analysis_scaling_fit(model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN)->fit.ansatz;
}

static void assert_errors_cover(struct scan scan)
{
    int within_one[LENGTH(joint)] = {0}, within_three[LENGTH(joint)] = {0};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, seed);
        assert_ptr_equal(model.method, &bulk_method);
        assert_true(model.of[QUANTITY_BETA_NU].stat < 0.004 * sqrt(bulk.samples / scan.samples));
        for (size_t i = 0; i < LENGTH(joint); i++) {
            const struct fit_result found = model.of[joint[i]];
            within_one[i] += fabs(found.value - known(joint[i])) <= found.error;
            within_three[i] += fabs(found.value - known(joint[i])) <= 3 * found.error;
        }
        model_analysis_free(&model);
    }
    for (size_t i = 0; i < LENGTH(joint); i++) assert_true(within_one[i] >= 18 && within_three[i] >= 38);
}

static void errors_cover_with_any_amplitude_of_the_leading_correction(void **state)
{
    (void)state;
    struct scan scan = bulk;
    for (int i = -1; i <= 1; i++) {
        scan.touching = 0.3 * i;
        assert_errors_cover(scan);
    }
}

static void errors_cover_with_corrections_that_the_fit_lacks(void **state)
{
    (void)state;
    const double cases[][2] = {{0.003, 0.55}, {-0.003, 1.3}, {0.002, 2}, {-0.0005, 3}};
    struct scan scan = bulk;
    scan.touching = 0.2;
    for (size_t i = 0; i < LENGTH(cases); i++) {
        scan.foreign = cases[i][0];
        scan.decay = cases[i][1];
        scan.samples = SHORT_RUNS;
        assert_errors_cover(scan);
        scan.samples = bulk.samples;
        assert_errors_cover(scan);
    }
}

static void errors_of_long_runs_cover_with_terms_of_second_order(void **state)
{
    (void)state;
    struct scan scan = bulk;
    scan.samples = LONG_RUNS;
    scan.touching = 0.3;
    for (int sign = -1; sign <= 1; sign += 2) {
        scan.second_order = sign * scan.touching * scan.touching;
        assert_errors_cover(scan);
    }
}

static void the_further_term_is_fitted_only_to_precise_data(void **state)
{
    (void)state;
    for (int precise = 0; precise <= 1; precise++) {
        struct scan scan = bulk;
        scan.samples = precise ? bulk.samples : SHORT_RUNS;
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
        assert_ptr_equal(model.method, &bulk_method);
        assert_int_equal((chosen_ansatz(&model).corrections & CORRECTION_FURTHER) != 0, precise);
        assert_true(model.of[QUANTITY_BETA_NU].sys > 0);
        model_analysis_free(&model);
    }
}

static void only_loops_that_touch_get_their_correction_unless_it_is_asked_for(void **state)
{
    (void)state;
    const struct {
        enum lattice lattice;
        double eps1, given, omega;
    } cases[] = {{LATTICE_SQUARE, INFINITY, 0, 0.699},
                 {LATTICE_HONEYCOMB, 1, 0, 0.699},
                 {LATTICE_HONEYCOMB, INFINITY, 0, 2},
                 {LATTICE_HONEYCOMB, INFINITY, 0.5, 0.5}};
    struct scan scan = bulk;
    scan.samples = LONG_RUNS;
    for (size_t i = 0; i < LENGTH(cases); i++) {
        scan.model.lattice = cases[i].lattice;
        scan.model.eps1 = cases[i].eps1;
        struct model_analysis model = analyze(scan, (struct analysis_options){.omega = cases[i].given}, 1);
        assert_near(chosen_ansatz(&model).omega, cases[i].omega, 0.01);
        model_analysis_free(&model);
    }
}

static void errors_cover_where_loops_do_not_touch(void **state)
{
    (void)state;
    struct scan scan = bulk;
    scan.model.lattice = LATTICE_HONEYCOMB;
    scan.model.eps1 = INFINITY;
    scan.samples = LONG_RUNS;
    scan.second_order = -0.3;
    scan.foreign = 1e-4;
    scan.decay = 2.8;
    assert_errors_cover(scan);
}

static void exponents_are_not_tied_to_one_coupling(void **state)
{
    (void)state;
    struct scan scan = bulk;
    scan.stray = 0.02;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    assert_near(model.of[QUANTITY_BETAP_NU].value, known(QUANTITY_BETAP_NU) + scan.stray,
                3 * model.of[QUANTITY_BETAP_NU].error);
    assert_near(model.of[QUANTITY_BETA_NU].value, known(QUANTITY_BETA_NU), 3 * model.of[QUANTITY_BETA_NU].error);
    assert_true(is_warned_of(&model, "no single Coulomb gas") && model.coulomb.verdict != VERDICT_OK);
    model_analysis_free(&model);
}

static void without_bulk_observables_the_plain_fits_serve_and_say_so(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = 12;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    assert_ptr_equal(model.method, &plain_method);
    assert_non_null(strstr(model.why_plain, "format 1"));
    model_analysis_free(&model);
}

static void an_old_run_far_from_tc_does_not_stop_the_joint_fit(void **state)
{
    (void)state;
    struct model_analysis model = make_model(bulk, 1);
    for (int i = 0; i < 3; i++) model.sizes[4].nodes[i].value[OBS_M_BULK] = NAN;
    assert_true(analysis_apply_methods(&model));
    assert_ptr_equal(model.method, &bulk_method);
    assert_near(model.of[QUANTITY_TC].value, TC, 3 * model.of[QUANTITY_TC].error);
    model_analysis_free(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_cover_with_any_amplitude_of_the_leading_correction),
        cmocka_unit_test(errors_cover_with_corrections_that_the_fit_lacks),
        cmocka_unit_test(errors_of_long_runs_cover_with_terms_of_second_order),
        cmocka_unit_test(the_further_term_is_fitted_only_to_precise_data),
        cmocka_unit_test(only_loops_that_touch_get_their_correction_unless_it_is_asked_for),
        cmocka_unit_test(errors_cover_where_loops_do_not_touch),
        cmocka_unit_test(an_old_run_far_from_tc_does_not_stop_the_joint_fit),
        cmocka_unit_test(exponents_are_not_tied_to_one_coupling),
        cmocka_unit_test(without_bulk_observables_the_plain_fits_serve_and_say_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
