/* A list of substrate energies. */
#include "settings/fixture.h"

#define ONE "model = { size = 32; eps1 = \"inf\"; substrate = -0.3; };\n" LADDER
#define SCAN "model = { size = [16, 32]; eps1 = \"inf\"; substrate = [-0.3, 0]; };\n" LADDER

static void only_a_list_of_several_shows_in_the_name_and_never_in_the_id(void **state)
{
    (void)state;
    const struct run_settings alone = run_of(file_of(ONE), NULL, 0), scanned = run_of(file_of(SCAN), NULL, 1);
    assert_string_equal(alone.name, "epsinf_L32");
    assert_string_equal(scanned.name, "epsinf_sub-0.3_L32");
    assert_int_equal(run_settings_id(&alone), run_settings_id(&scanned));
    assert_string_equal(run_of(file_of(SCAN), SET("run.name_substrate=false"), 2).name, "epsinf_sub0_L16");
    assert_string_equal(run_of(file_of(ONE), SET("model.substrate=[0.1]"), 0).name, "epsinf_L32");
    assert_string_equal(run_of(file_of(ONE), SET("model.substrate=[0.1, 2]"), 1).name, "epsinf_sub2_L32");
}

static void a_run_keeps_its_name_when_it_is_picked_or_stored(void **state)
{
    (void)state;
    const struct run_settings scanned = run_of(file_of(SCAN), NULL, 1);
    struct run_settings again = run_of(file_of(SCAN), SET("model.substrate=-0.3"), 1);
    assert_same_run(&again, &scanned);
    struct error error;
    char *text = run_settings_text(&scanned);
    if (!run_settings_parse(&again, text, &error)) fail_msg("%s", error.message);
    free(text);
    assert_same_run(&again, &scanned);
}

static void each_combination_may_have_its_own_ladder(void **state)
{
    (void)state;
    const char *file = file_of("model = { size = [8, 16]; eps1 = [0, 1]; substrate = [0, 0.5]; fugacity = [1, 2]; };"
                               "ladder = { around = [1, 2, 3, 4, 5, 6, 7, 8]; count = 1; };");
    for (int model = 0; model < 8; model++) {
        const struct run_settings run = run_of(file, NULL, 2 * model + 1);
        assert_ladder(run, model + 1);
        assert_near(run.model.substrate, model & 2 ? 0.5 : 0, 0);
    }
    assert_ladder(run_of(file, SET("model.substrate=0.5"), 6), 8);
    assert_refused(file, SET("model.substrate=0.7"), "a.cfg", "has no entry for substrate = 0.7");
    assert_refused(file, SET("ladder.around=[1, 2]"), "--set",
                   "model.eps1, model.substrate and model.fugacity make 8 triples");
    assert_refused(file_of(SCAN), SET("model.substrate=[0.1, 0.1]"), "--set", "is repeated");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_list_of_several_shows_in_the_name_and_never_in_the_id),
        cmocka_unit_test(a_run_keeps_its_name_when_it_is_picked_or_stored),
        cmocka_unit_test(each_combination_may_have_its_own_ladder),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
