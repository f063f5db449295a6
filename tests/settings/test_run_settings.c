#include "fixture.h"
#include "settings/keys.h"

static const char *const base = "model = { size = 19; eps1 = 0; }; ladder = { temperatures = [2.0, 2.1]; };"
                                "run = { update = \"local\"; };";

static const struct change {
    const char *override;
    bool changes_id;
    const char *refusal; /* NULL if the run can go on */
} changes[] = {
    {"model.size=21", true, "model.size was 19 when the run began, but is now 21"},
    {"model.eps1=inf", true, "model.eps1 was 0.0 when the run began, but is now \"inf\""},
    {"model.tau=2.0000000000000004", true, "model.tau was 2.0 when the run began, but is now 2.0000000000000004"},
    {"model.substrate=1e-9", true, "model.substrate was 0.0 when the run began, but is now 1e-09"},
    {"model.steps=quadratic", true, "model.steps was \"linear\" when the run began, but is now \"quadratic\""},
    {"model.corrals=true", true, "model.corrals was false when the run began, but is now true"},
    {"ladder.temperatures=[2.0, 2.2]", true,
     "ladder.temperatures: temperature 2 of 2 was 2.1 when the run began, but is now 2.2"},
    {"ladder.temperatures=2.0", true, "ladder.temperatures: the run began with 2 temperatures, but there are now 1"},
    {"run.seed=18446744073709551615", true, "run.seed was 1 when the run began, but is now 18446744073709551615"},
    {"run.update=worm", true, "run.update was \"local\" when the run began, but is now \"worm\""},
    {"ladder.tune=true", false, "ladder.tune was false when the run began, but is now true"},
    {"run.warmup=0", false, "run.warmup was 1000 when the run began, but is now 0"},
    {"run.swap_every=0.1", false, "run.swap_every was \"auto\" when the run began, but is now 0.1"},
    {"run.start=mixed", false, "run.start was \"auto\" when the run began, but is now \"mixed\""},
    {"run.copies=4", false, NULL},
    {"run.precision=1e-3", false, NULL},
    {"run.precision_of=binder", false, NULL},
    {"run.sweeps=5e9", false, NULL},
    {"checkpoint.every=1", false, NULL},
    {"output=a \"b\" \\ # “c” \xE9 \n\r\t\xE2\x80\xA8 /* é", false, NULL},
    {"model.eps1=-0.0", false, NULL},
    {"ladder = { min = 2; max = 2.1; count = 2; }", false, NULL},
};

static void the_text_gives_the_same_run_back(void **state)
{
    (void)state;
    for (size_t i = 0; i < LENGTH(changes); i++) {
        const struct run_settings run = run_of(file_of(base), SET(changes[i].override), 0);
        char *text = run_settings_text(&run);
        struct run_settings parsed;
        struct error error;
        assert_true(run_settings_parse(&parsed, text, &error));
        assert_same_run(&parsed, &run);
        assert_string_equal(parsed.output, run.output);
        const struct run_settings from_file = run_of(file_of(text), NULL, 0);
        assert_same_run(&from_file, &run);
        free(text);
    }
}

static void stored_text_is_one_run_and_opens_no_files(void **state)
{
    (void)state;
    struct run_settings run;
    struct error error;
    assert_false(run_settings_parse(&run, "model = { size = [3, 5]; eps1 = 0; };" LADDER, &error));
    assert_says(&error, "settings:", "2 runs");
    file_of(base);
    assert_false(run_settings_parse(&run, "@include \"a.cfg\"", &error));
    assert_says(&error, "settings:1:", "@include works only in a settings file");
}

static void the_id_follows_model_update_ladder_and_seed_alone(void **state)
{
    (void)state;
    const struct run_settings before = run_of(file_of(base), NULL, 0);
    uint64_t ids[LENGTH(changes)];
    for (size_t i = 0; i < LENGTH(changes); i++) {
        const struct run_settings now = run_of(file_of(base), SET(changes[i].override), 0);
        ids[i] = run_settings_id(&now);
        assert_int_equal(ids[i] != run_settings_id(&before), changes[i].changes_id);
        for (size_t j = 0; j < i && changes[i].changes_id; j++) assert_int_not_equal(ids[i], ids[j]);
    }
}

/* Ids key the random streams and are stored in files, so this one must never change. */
static void the_id_ignores_padding_and_the_sign_of_zero(void **state)
{
    (void)state;
    const struct run_settings clean =
        run_of(file_of(MODEL "ladder.temperatures = [2.11586842105, 2.1685, 2.22113157895];"), NULL, 0);
    struct run_settings run;
    memset(&run, 0xA5, sizeof run);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (key->in_id) memcpy((char *)&run + key->offset, (const char *)&clean + key->offset, key->size);
    run.temperature_count = 3;
    run.model.eps1 = run.model.substrate = -0.0;
    assert_int_equal(run_settings_id(&run), 0x1dd629deb2726a9dU);
}

/* The names, the ids and the text are from result files that version 1.0.0 wrote. */
static void released_runs_keep_their_names_ids_and_text(void **state)
{
    (void)state;
    static const struct {
        const char *override, *name;
        uint64_t id;
    } released[] = {
        {"run.seed=1", "eps0_L19", 0xe45609c4ae9e26a4},
        {"model.size=5", "eps0_L5", 0x8ffe4220c284bb74},
        {"model.eps1=inf", "epsinf_L19", 0xeb64b3f570ae5d9a},
        {"model.eps1=-1.5", "eps-1.5_L19", 0xe2632872ff0fb572},
        {"model.tau=3", "eps0_L19", 0xca601938aa533a35},
        {"model.substrate=-0.25", "eps0_L19", 0x1264d1c02433cb},
        {"model.steps=quadratic", "eps0_L19", 0x247bed67754d380f},
        {"model.corrals=true", "eps0_L19", 0x5d17be2f56d220f1},
        {"ladder.around=2.1685", "eps0_L19", 0x4d747da2f78ab52},
        {"run.seed=18446744073709551615", "eps0_L19", 0xb55f1e08f5dc1d00},
        {"run.update=auto", "eps0_L19", 0x5a2af0803e866a3b},
    };
    for (size_t i = 0; i < LENGTH(released); i++) {
        const struct run_settings run = run_of(file_of(base), SET(released[i].override), 0);
        assert_string_equal(run.name, released[i].name);
        assert_int_equal(run_settings_id(&run), released[i].id);
    }
    const char *stored =
        "model = {\n  size = 19;\n  eps1 = 0.0;\n  tau = 2.0;\n  substrate = 0.0;\n  steps = \"linear\";\n"
        "  corrals = false;\n};\nladder = {\n  temperatures = [2.0, 2.1];\n  tune = false;\n};\n"
        "run = {\n  sweeps = 1;\n  warmup = 0;\n  seed = 18446744073709551615L;\n  update = \"local\";\n"
        "  swap_every = \"auto\";\n};\ncheckpoint = {\n  every = 600.0;\n};\noutput = \"runs/a\";\n";
    struct run_settings run;
    struct error error;
    assert_true(run_settings_parse(&run, stored, &error));
    assert_int_equal(run_settings_id(&run), 0xb55f1e08f5dc1d00);
    char *text = run_settings_text(&run);
    assert_string_equal(text, stored);
    free(text);
}

static void a_run_goes_on_only_with_the_same_chain(void **state)
{
    (void)state;
    const struct run_settings before = run_of(file_of(base), NULL, 0);
    for (size_t i = 0; i < LENGTH(changes); i++) {
        const struct run_settings now = run_of(file_of(base), SET(changes[i].override), 0);
        struct error error;
        assert_int_equal(run_settings_can_continue(&before, &now, &error), !changes[i].refusal);
        if (changes[i].refusal) assert_says(&error, changes[i].refusal, "another output");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_text_gives_the_same_run_back),
        cmocka_unit_test(stored_text_is_one_run_and_opens_no_files),
        cmocka_unit_test(the_id_follows_model_update_ladder_and_seed_alone),
        cmocka_unit_test(the_id_ignores_padding_and_the_sign_of_zero),
        cmocka_unit_test(released_runs_keep_their_names_ids_and_text),
        cmocka_unit_test(a_run_goes_on_only_with_the_same_chain),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
