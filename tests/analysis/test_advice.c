/* What to run next, as a program sees it. */
#include "made_up.h"

static int count_of(const struct warnings *warnings, enum action action)
{
    int count = 0;
    for (int i = 0; i < warnings->count; i++) count += warnings->advice[i].action == action;
    return count;
}

static void a_ladder_that_misses_is_moved_from_its_end(void **state)
{
    (void)state;
    struct scan scan = usual;
    scan.offset = -3;
    struct model_analysis model = analyze(scan, (struct analysis_options){0}, 1);
    assert_int_equal(count_of(&model.warnings, ACTION_WARMER_LADDER), 1);
    for (const struct advice *advice = model.warnings.advice; advice < model.warnings.advice + model.warnings.count;
         advice++)
        if (advice->action == ACTION_WARMER_LADDER) assert_true(advice->value > TC - 0.05 && advice->value < TC);
    model_analysis_free(&model);
}

static void of_pairs_that_miss_on_both_sides_the_largest_decides(void **state)
{
    (void)state;
    for (int cold = 0; cold < 2; cold++) {
        struct crossings crossings = {.noun = "curves"};
        struct warnings warnings = {0};
        crossings.misses[MISS_TOO_COLD] = (struct miss){1, cold ? 32 : 8, 64, 2.1, 2.4};
        crossings.misses[MISS_TOO_WARM] = (struct miss){1, 16, 32, 2.1, 2.4};
        crossings_warn_of_misses(&crossings, &warnings);
        assert_int_equal(warnings.count, 2);
        assert_int_equal(count_of(&warnings, ACTION_WARMER_LADDER), cold);
        assert_int_equal(count_of(&warnings, ACTION_COLDER_LADDER), !cold);
        assert_non_null(strstr(warnings.texts[0], cold ? "reaches above 2.4" : "reaches below 2.1"));
        assert_null(strstr(warnings.texts[1], "reaches"));
        warnings_free(&warnings);
    }
}

static void advice_is_overruled_only_for_the_runs_that_it_shares(void **state)
{
    (void)state;
    const char *one = "one.h5", *other = "other.h5";
    const struct {
        struct advice later;
        bool stands;
    } cases[] = {{ADVISE(LENGTHEN), false},
                 {{ACTION_FINISH, 0, 8, one, 0}, false},
                 {{ACTION_LENGTHEN, 1e6, 8, other, 0}, true},
                 {{ACTION_LENGTHEN, 0, 16, NULL, 0}, true},
                 {ADVISE(MORE_SIZES), true}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct warnings warnings = {0};
        warnings_advise(&warnings, (struct advice){ACTION_FINISH, 0, 8, one, 0}, "first");
        warnings_advise(&warnings, cases[i].later, "second");
        assert_int_equal(warnings.advice[1].action, cases[i].stands ? cases[i].later.action : ACTION_NONE);
        assert_int_equal(strcmp(warnings.texts[1], "second") != 0, cases[i].stands);
        warnings_free(&warnings);
    }
}

static void an_exponent_outside_the_formula_for_omega_is_remarked_on(void **state)
{
    (void)state;
    for (int steep = 0; steep < 2; steep++) {
        struct model_analysis model =
            make_model((struct scan){.model = usual.model, .size_count = 12, .samples = 2e6, .has_bulk = true}, 1);
        for (struct curves *size = model.sizes; steep && size < model.sizes + model.size_count; size++)
            for (int i = 0; i < NODES; i++) size->nodes[i].value[OBS_M_BULK] *= pow(size->model.size + 1, -0.2);
        assert_true(analysis_apply_methods(&model));
        assert_int_equal(is_warned_of(&model, "the leading correction is that of 0.25"), steep);
        model_analysis_free(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_ladder_that_misses_is_moved_from_its_end),
                                       cmocka_unit_test(of_pairs_that_miss_on_both_sides_the_largest_decides),
                                       cmocka_unit_test(advice_is_overruled_only_for_the_runs_that_it_shares),
                                       cmocka_unit_test(an_exponent_outside_the_formula_for_omega_is_remarked_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
