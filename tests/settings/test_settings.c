/* What clean settings mean. */
#include "fixture.h"
#include "model/parameters.h"

static void what_is_left_out_takes_its_default(void **state)
{
    (void)state;
    const struct run_settings run = run_of(write_file("my.first.cfg", MODEL LADDER), NULL, 0);
    const struct model paper = {.size = 19, .eps1 = 0, .tau = 2};
    assert_true(run.model.size == 19 && model_same_physics(&run.model, &paper));
    assert_true(run.sweeps == 100000 && run.warmup == 1000 && run.seed == 1 && run.update == UPDATE_DIRECTED);
    assert_true(!run.tune && run.swap_every == 0 && run.checkpoint_every == 0);
    assert_string_equal(run.output, "runs/my.first");
    assert_string_equal(run_of(write_file("./plain", MODEL LADDER), NULL, 0).output, "runs/plain");
    assert_string_equal(run_of(write_file("...", MODEL LADDER), NULL, 0).output, "runs/...");
}

static void every_key_reaches_its_field(void **state)
{
    (void)state;
    const struct run_settings run =
        run_of(file_of("model = { size = 7; eps1 = 1.5; tau = 3; substrate = -0.25; steps = \"quadratic\";"
                       "  corrals = true; };"
                       "ladder = { min = 1; max = 2; count = 3; tune = true; };"
                       "run = { sweeps = 11; warmup = 12; seed = 13; update = \"local\"; swap_every = 0.5; };"
                       "checkpoint = { every = 0.25; }; output = \"here\";"),
               NULL, 0);
    const struct model model = {
        .size = 7, .eps1 = 1.5, .tau = 3, .substrate = -0.25, .steps = STEPS_QUADRATIC, .corrals = true};
    assert_true(run.model.size == 7 && model_same_physics(&run.model, &model));
    assert_ladder(run, 1, 1.5, 2);
    assert_true(run.sweeps == 11 && run.warmup == 12 && run.seed == 13 && run.update == UPDATE_LOCAL);
    assert_true(run.tune && run.swap_every == 0.5 && run.checkpoint_every == 0.25);
    assert_string_equal(run.output, "here");
}

static void copies_start_and_precision_reach_their_fields_and_the_stored_text(void **state)
{
    (void)state;
    struct run_settings run = run_of(file_of(MODEL LADDER), NULL, 0);
    assert_true(run.copies == 0 && run_start_kind(&run) == START_AUTO && run.precision == 0);
    assert_string_equal(run.precision_of, "m");
    run = run_of("a.cfg", SET("run.start=runs/Flat"), 0);
    assert_true(run_start_kind(&run) == START_FROM_PATH && strcmp(run.start, "runs/Flat") == 0);
    assert_int_equal(run_of("a.cfg", SET("run.copies=5", "run.sweeps=5"), 0).copies, 5);
    run = run_of("a.cfg", SET("run = { copies = 65536; start = Mixed; precision = 1e-3; precision_of = Chi0; }"), 0);
    char *text = run_settings_text(&run);
    struct error error;
    memset(&run, 0, sizeof run);
    assert_true(run_settings_parse(&run, text, &error));
    free(text);
    assert_true(run.copies == 65536 && run_start_kind(&run) == START_MIXED && run.precision == 1e-3);
    assert_string_equal(run.precision_of, "chi0");
}

static void a_scan_varies_sizes_fastest_and_names_each_run(void **state)
{
    (void)state;
    static const char *const names[] = {"eps0_L39",
                                        "eps0_L19",
                                        "eps-1.5_L39",
                                        "eps-1.5_L19",
                                        "epsinf_L39",
                                        "epsinf_L19",
                                        "eps-1.5000000000000002_L39",
                                        "eps-1.5000000000000002_L19"};
    struct settings *settings = accepted(
        file_of("model = { size = [39, 19]; eps1 = (-0.0, -1.5, \"inf\", -1.5000000000000002); };" LADDER), NULL);
    assert_int_equal(settings_run_count(settings), LENGTH(names));
    for (int i = 0; i < (int)LENGTH(names); i++) {
        struct run_settings run;
        settings_run(settings, i, &run);
        assert_string_equal(run.name, names[i]);
        assert_int_equal(run.update, i / 2 == 2 ? UPDATE_WOLFF : UPDATE_DIRECTED);
    }
    settings_free(settings);
}

static void even_ladders_have_clean_values(void **state)
{
    (void)state;
    const char *file = file_of(MODEL "ladder = { min = 2.1625; max = 2.1765; };");
    assert_ladder(run_of(file, NULL, 0), 2.1625, 2.1645, 2.1665, 2.1685, 2.1705, 2.1725, 2.1745, 2.1765);
    assert_ladder(run_of(file, SET("ladder.count=1"), 0), 2.1695);
    assert_ladder(run_of(file, SET("ladder.count=1", "ladder.max=2.1625"), 0), 2.1625);
    assert_ladder(run_of(file, SET("ladder.count=2", "ladder.max=2.2691853142130221"), 0), 2.1625, 2.2691853142130221);
}

static void a_centred_ladder_narrows_with_size(void **state)
{
    (void)state;
    const char *file = file_of("model = { size = [10, 100]; eps1 = 0; }; ladder = { around = 2.1685; count = 5; };");
    assert_ladder(run_of(file, NULL, 0), 2.0685, 2.1185, 2.1685, 2.2185, 2.2685);
    assert_ladder(run_of(file, NULL, 1), 2.1585, 2.1635, 2.1685, 2.1735, 2.1785);
    assert_ladder(run_of(file, SET("ladder.width=3", "model.tau=4", "ladder.count=2"), 1), 2.1085, 2.2285);
    assert_ladder(run_of(file, SET("ladder.count=1", "model.size=1", "ladder.around=0.5"), 0), 0.5);
}

#define TWO_MODELS "model = { size = 10; eps1 = [0, \"inf\"]; };\n"

static void ladders_may_differ_by_eps1(void **state)
{
    (void)state;
    const char *file = file_of(TWO_MODELS "ladder = { temperatures = ([2.1, 2.0], [2.3]); };");
    assert_ladder(run_of(file, NULL, 0), 2.0, 2.1);
    assert_ladder(run_of(file, NULL, 1), 2.3);
    assert_ladder(run_of(file, SET("ladder.temperatures=[2.2, 2.4]"), 1), 2.2, 2.4);
    assert_ladder(run_of(file, SET("ladder.temperatures=([2.2, 2.4])"), 1), 2.2, 2.4);
    assert_ladder(run_of(file, SET("ladder.min=2", "ladder.max=[2.2, 2.4]", "ladder.count=3"), 1), 2, 2.2, 2.4);
    assert_ladder(run_of(file, SET("ladder.around=[2.2, 2.4]", "ladder.count=2"), 0), 2.1, 2.3);
    assert_refused(file, SET("ladder.around=[2.1, 2.2, 2.3]"), "--set ladder.around",
                   "has 3 entries, but model.eps1 has 2");
}

static void setting_eps1_keeps_each_value_with_its_ladder(void **state)
{
    (void)state;
    const char *file = file_of(TWO_MODELS "ladder = { around = [2.1, 2.3]; count = 1; };");
    assert_ladder(run_of(file, SET("model.eps1=inf"), 0), 2.3);
    assert_ladder(run_of(file, SET("model.eps1=[inf, 0]"), 1), 2.1);
    assert_ladder(run_of(file, SET("model.eps1=[1, 2]", "ladder.around=[2.5, 2.6]"), 1), 2.6);
    assert_refused(file, SET("model.eps1=[0, 1]"), "a.cfg:2: ladder.around:", "no entry for eps1 = 1");
}

static void each_fugacity_may_have_its_ladder(void **state)
{
    (void)state;
    const char *file = file_of("model = { size = [4, 5]; eps1 = 0; fugacity = [0.5, 2]; };\n"
                               "ladder = { around = [2.1, 2.3]; count = 1; };");
    for (int task = 0; task < 4; task++) assert_ladder(run_of(file, NULL, task), task < 2 ? 2.1 : 2.3);
    assert_string_equal(run_of(file, NULL, 3).name, "eps0_n2_L5");
    assert_ladder(run_of(file, SET("model.fugacity=2"), 0), 2.3);
    assert_ladder(run_of(file, SET("model.eps1=[1, 2, 3]"), 6), 2.3);
    assert_refused(file, SET("model.fugacity=1"), "a.cfg:2: ladder.around:", "no entry for fugacity = 1");
    assert_refused(file, SET("ladder.around=[2.1, 2.2, 2.3]"), "--set ladder.around", "model.fugacity has 2");
    assert_refused(file, SET("model.eps1=[0, 1]", "ladder.around=[2.1, 2.2]"), "--set ladder.around", "make 4 pairs");
    for (int pair = 0; pair < 4; pair++) {
        const struct run_settings run = run_of(file, SET("model.eps1=[0, 1]", "ladder.around=[5, 6, 7, 8]"), 2 * pair);
        assert_true(run.model.eps1 == pair % 2 && run.model.fugacity == (pair < 2 ? 0.5 : 2));
        assert_ladder(run, 5.0 + pair);
    }
    file = file_of(TWO_MODELS "ladder = { around = [2.1, 2.3]; count = 1; };");
    assert_ladder(run_of(file, SET("model.fugacity=[0.5, 2]"), 3), 2.3);
}

static void sweeps_may_differ_by_size(void **state)
{
    (void)state;
    const char *file =
        file_of("model = { size = [39, 19]; eps1 = [0, 1]; };\nrun = { sweeps = [1e3, 4e3]; };\n" LADDER);
    for (int task = 0; task < 4; task++) assert_int_equal(run_of(file, NULL, task).sweeps, task % 2 ? 4000 : 1000);
    assert_int_equal(run_of(file, SET("model.size=19"), 0).sweeps, 4000);
    assert_int_equal(run_of(file, SET("run.sweeps=7"), 1).sweeps, 7);
    assert_int_equal(run_of(file, SET("run.sweeps=[7]"), 1).sweeps, 7);
    assert_int_equal(run_of(file, SET("model.size=[5, 6, 7]", "run.sweeps=[3, 2, 1]"), 2).sweeps, 1);
    assert_true(run_of(file, SET("model.size=[4, 20000]", "run.sweeps=[1e12, 1]"), 0).sweeps == 1000000000000);
    assert_refused(file, SET("model.size=[4, 20000]", "run.sweeps=[1, 1e12]"), "--set run.sweeps", "at size 20000");
    assert_refused(file, SET("model.size=79"), "a.cfg:2: run.sweeps:", "no entry for size = 79");
    assert_refused(file, SET("run.sweeps=[1, 2, 3]"), "--set run.sweeps", "has 3 entries, but model.size has 2");
    assert_refused(file, SET("run.sweeps=[2,500]"), "--set run.sweeps", "write 2500");
    assert_int_equal(run_of(file, SET("run.sweeps=[4000,1000]"), 1).sweeps, 1000);
    assert_refused(file, SET("run.sweeps=[]"), "--set run.sweeps", "run.sweeps");
}

static void setting_another_form_of_ladder_replaces_the_files(void **state)
{
    (void)state;
    const char *file = file_of("model = { size = 10; eps1 = 0; };\n"
                               "ladder = { around = 2; width = 2; count = 3; tune = true; };");
    assert_ladder(run_of(file, SET("ladder.temperatures=2.5"), 0), 2.5);
    assert_true(run_of(file, SET("ladder.temperatures=2.5"), 0).tune);
    assert_ladder(run_of(file, SET("ladder.min=1", "ladder.max=2"), 0), 1, 1.5, 2);
    assert_ladder(run_of(file, SET("ladder = { min = 1; max = 2; }"), 0), 1, 1.5, 2);
    assert_ladder(run_of(file, SET("ladder.around=3"), 0), 2.8, 3, 3.2);
    assert_refused(file, SET("ladder.min=1"), "--set ladder.min=1: ladder.min:", "needs ladder.max");
    assert_refused(file, SET("ladder.temperatures=2", "ladder.around=2"), "--set ladder.around=2", "two forms");
    assert_refused(file_of(MODEL LADDER), SET("ladder.count=4"), "--set ladder.count=4", "two forms");
}

static void an_override_can_supply_or_mend_a_value(void **state)
{
    (void)state;
    assert_int_equal(run_of(file_of("model = { eps1 = 0; };" LADDER), SET("model.size=79"), 0).model.size, 79);
    assert_int_equal(run_of(file_of("model = { size = 0; eps1 = 0; };" LADDER), SET("model.size=5"), 0).model.size, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_left_out_takes_its_default),
        cmocka_unit_test(every_key_reaches_its_field),
        cmocka_unit_test(copies_start_and_precision_reach_their_fields_and_the_stored_text),
        cmocka_unit_test(a_scan_varies_sizes_fastest_and_names_each_run),
        cmocka_unit_test(even_ladders_have_clean_values),
        cmocka_unit_test(a_centred_ladder_narrows_with_size),
        cmocka_unit_test(ladders_may_differ_by_eps1),
        cmocka_unit_test(setting_eps1_keeps_each_value_with_its_ladder),
        cmocka_unit_test(each_fugacity_may_have_its_ladder),
        cmocka_unit_test(sweeps_may_differ_by_size),
        cmocka_unit_test(setting_another_form_of_ladder_replaces_the_files),
        cmocka_unit_test(an_override_can_supply_or_mend_a_value),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
