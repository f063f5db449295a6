/* The settings of a torus, and those that the body-centred model implies. */
#include "model/parameters.h"
#include "settings/fixture.h"

#define TORUS "model = { size = 32; eps1 = 0; boundary = \"periodic\"; };\n" LADDER
#define BCSOS "model = { size = 32; steps = \"bcsos\"; };\n" LADDER

static void names_show_what_is_not_implied(void **state)
{
    (void)state;
    assert_string_equal(run_of(file_of(TORUS), NULL, 0).name, "eps0_periodic_L32");
    assert_string_equal(run_of(file_of(TORUS), SET("model.boundary=frame"), 0).name, "eps0_L32");
    const struct run_settings run = run_of(file_of(BCSOS), SET("model.tau=3"), 0);
    assert_string_equal(run.name, "bcsos_L32");
    assert_string_equal(model_name(&run.model).text, "tau3_bcsos");
    assert_string_equal(model_label(&run.model).text, "tau = 3, bcsos steps");
    assert_true(model_same_physics(&run.model, &run.model));
}

static void typing_what_is_implied_changes_nothing(void **state)
{
    (void)state;
    const struct run_settings plain = run_of(file_of(BCSOS), NULL, 0);
    const struct run_settings typed = run_of(file_of(TORUS), SET("model.steps=bcsos", "model.corrals=true"), 0);
    assert_true(plain.model.corrals && plain.model.boundary == BOUNDARY_PERIODIC);
    assert_same_run(&typed, &plain);
}

static void the_stored_text_gives_the_run_back(void **state)
{
    (void)state;
    static const char *const files[] = {TORUS, BCSOS, BCSOS "run.precision = 0.01;", BCSOS "run.precision_of = \"m\";"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        struct run_settings run = run_of(file_of(files[i]), NULL, 0), again;
        struct error error;
        char *text = run_settings_text(&run);
        if (!run_settings_parse(&again, text, &error)) fail_msg("%s", error.message);
        free(text);
        run.update_is_auto = false;
        assert_memory_equal(&again, &run, sizeof run);
    }
}

static void lists_keep_their_meaning_in_a_scan_over_boundaries(void **state)
{
    (void)state;
    const char *file = file_of("model = { size = [8, 16]; eps1 = [0, \"inf\"]; boundary = [\"frame\", \"periodic\"]; };"
                               "ladder = { around = [2.17, 2.27]; count = 1; }; run.sweeps = [1e3, 2e3];");
    for (int i = 0; i < 8; i++) {
        const struct run_settings run = run_of(file, NULL, i);
        assert_int_equal(run.model.boundary, i < 4 ? BOUNDARY_FRAME : BOUNDARY_PERIODIC);
        assert_int_equal(run.sweeps, 125 * run.model.size);
        assert_ladder(run, run.model.eps1 == 0 ? 2.17 : 2.27);
        assert_int_equal(run.update, i == 2 || i == 3 ? UPDATE_WOLFF : UPDATE_DIRECTED);
    }
    const struct run_settings frame = run_of(file, NULL, 1), torus = run_of(file, NULL, 5);
    const struct run_settings picked = run_of(file, SET("model.boundary=periodic"), 1);
    assert_same_run(&picked, &torus);
    assert_int_not_equal(run_settings_id(&frame), run_settings_id(&torus));
}

static void what_has_no_meaning_is_refused_by_name(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {TORUS, "model.substrate=0.1", "model.substrate: 0.1 cannot go with a periodic boundary"},
        {TORUS, "model.size=2", "model.size: 2 is too small for a periodic boundary"},
        {TORUS, "run.update=local", "run.update: \"local\" cannot change the winding"},
        {TORUS, "run.update=wolff", "run.update: \"wolff\" cannot change the winding"},
        {TORUS, "run.update=substrate", "run.update: \"substrate\" cannot change the winding"},
        {TORUS, "run.update=bcsos", "run.update: \"bcsos\" serves only steps = \"bcsos\""},
        {TORUS, "model.boundary=[periodic, periodic]", "model.boundary: periodic is repeated"},
        {TORUS, "model.boundary=torus", "it must be \"frame\" or \"periodic\""},
        {TORUS "run.precision = 0.1;", "run.precision_of=h0", "has no \"h0\" with the boundary \"periodic\""},
        {MODEL LADDER "run.precision = 0.1;", "run.precision_of=w2", "has no \"w2\" with the boundary \"frame\""},
        {BCSOS "run.precision = 0.1;", "run.precision_of=m", "run.precision_of: the model with bcsos steps has no"},
        {BCSOS, "model.size=[4, 5]", "model.size: 5 cannot go with steps = \"bcsos\""},
        {BCSOS, "model.size=2", "model.size: 2 is too small"},
        {BCSOS, "model.boundary=[periodic, frame]", "model.boundary: frame cannot go with steps = \"bcsos\""},
        {BCSOS, "model.fugacity=2", "model.fugacity: 2 cannot go with steps = \"bcsos\""},
        {BCSOS, "model.lattice=honeycomb", "model.lattice: honeycomb cannot go with steps = \"bcsos\""},
        {BCSOS, "model.eps1=1", "model.eps1: 1 cannot go with steps = \"bcsos\""},
        {BCSOS, "model.corrals=false", "model.corrals: false cannot go with steps = \"bcsos\""},
        {BCSOS, "model.substrate=1", "model.substrate: 1 cannot go with a periodic boundary"},
        {BCSOS, "run.update=directed", "run.update: \"directed\" cannot sample steps = \"bcsos\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(file_of(cases[i][0]), SET(cases[i][1]), "--set", cases[i][2]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_show_what_is_not_implied),
        cmocka_unit_test(typing_what_is_implied_changes_nothing),
        cmocka_unit_test(the_stored_text_gives_the_run_back),
        cmocka_unit_test(lists_keep_their_meaning_in_a_scan_over_boundaries),
        cmocka_unit_test(what_has_no_meaning_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
