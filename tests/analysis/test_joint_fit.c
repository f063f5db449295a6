/* The joint fit of the bulk observables, on made-up data with corrections that it knows and that it does not. */
#include "analysis/assessment.h"
#include "analysis/made_up.h"

enum { SEEDS = 40 };

static const struct scan bulk = {.model = {.tau = 2, .eps1 = 1}, .size_count = 12, .samples = 2e6, .has_bulk = true};
static const enum quantity joint[] = {QUANTITY_TC, QUANTITY_BETA_NU, QUANTITY_GAMMA_NU, QUANTITY_BETAP_NU, QUANTITY_B};

static void assert_errors_cover(struct scan scan)
{
    int within_one[LENGTH(joint)] = {0}, within_three[LENGTH(joint)] = {0};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct model_analysis model = analyze(scan, (struct analysis_options){0}, seed);
        assert_int_equal(model.method, METHOD_BULK);
        assert_true(model.of[QUANTITY_BETA_NU].stat < 0.004);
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
        assert_errors_cover(scan);
    }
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
    assert_true(is_warned_of(&model, "no single Coulomb gas") && !assessment_is_ok(assessment_of_couplings(&model)));
    model_analysis_free(&model);
}

static void without_bulk_observables_the_plain_fits_serve_and_say_so(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.size_count = 12;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    assert_int_equal(model.method, METHOD_PLAIN);
    assert_non_null(strstr(model.why_plain, "format 1"));
    model_analysis_free(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_cover_with_any_amplitude_of_the_leading_correction),
                                       cmocka_unit_test(errors_cover_with_corrections_that_the_fit_lacks),
                                       cmocka_unit_test(exponents_are_not_tied_to_one_coupling),
                                       cmocka_unit_test(without_bulk_observables_the_plain_fits_serve_and_say_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
