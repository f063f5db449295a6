/* Each mistake is refused with its place and its cause: in a file, in an included file, and after --set. */
#include "fixture.h"

/* The mistake stands on line 3, and the required keys that it lacks follow. */
static void assert_mistake(const char *mistake, const char *cause)
{
    char rest[128], text[512], start[256];
    const bool has_ladder = strstr(mistake, "temperatures") || strstr(mistake, "min") || strstr(mistake, "around");
    assert_true(
        snprintf(rest, sizeof rest, "run.warmup = 5;\n%s%s%s", strstr(mistake, "size") ? "" : "model.size = 19;",
                 strstr(mistake, "eps1") ? "" : "model.eps1 = 0;", has_ladder ? "" : "ladder.temperatures = 2;") > 0);
    assert_true(snprintf(text, sizeof text, "%s\n%s\n", rest, mistake) > 0);
    assert_refused(file_of(text), NULL, "a.cfg:3: ", cause);

    assert_true(snprintf(text, sizeof text, "\n\n\n\n\n%s", mistake) > 0);
    write_file("part.cfg", text);
    assert_true(snprintf(text, sizeof text, "@include \"part.cfg\"\n%s", rest) > 0);
    assert_refused(file_of(text), NULL, "part.cfg:6: ", cause);

    assert_true(snprintf(start, sizeof start, "--set %s: ", mistake) > 0);
    assert_refused(file_of(rest), SET(mistake), start, cause);
}

static void decimal_commas(void **state)
{
    (void)state;
    static const char *const mistakes[] = {"ladder.temperatures = 2,1",
                                           "ladder.temperatures = [2,1, 2,5]",
                                           "ladder.temperatures = [2,15,3,17]",
                                           "ladder.temperatures = [2,1685]",
                                           "ladder.temperatures = [2, 2,1, 3]",
                                           "ladder.temperatures = [2,1; 2,5]",
                                           "ladder.temperatures = (2,1 2,5)",
                                           "ladder.temperatures = \"2,1\"",
                                           "ladder.around = [2,1685]",
                                           "model.eps1 = [-1,5, 0]",
                                           "model.eps1 = [1,05]",
                                           "model.eps1 = -1,5;",
                                           "run.sweeps = 100,000",
                                           "ladder.temperatures = ([2,1, 2,5])"};
    for (size_t i = 0; i < LENGTH(mistakes); i++) assert_mistake(mistakes[i], "decimal comma");
}

static void counts_that_are_not_whole(void **state)
{
    (void)state;
    assert_mistake("model.size = 19.5", "model.size: '19.5' is not a whole number");
    assert_mistake("model.size = [19, 19.00000000000000000001]", "is not a whole number");
    assert_mistake("run.sweeps = 1e-3", "is not a whole number");
    assert_mistake("run.sweeps = 100.000", "between thousands");
    assert_mistake("run.sweeps = 100 000", "stray '000'");
    assert_mistake("run.seed = -1", "is negative");
    assert_mistake("run.sweeps = 0", "from 1 to");
}

static void misspelt_keys_with_the_nearest_known_one(void **state)
{
    (void)state;
    assert_mistake("run = { sweps = 10; }", "unknown key run.sweps; did you mean run.sweeps?");
    assert_mistake("ladder.temprature = 2", "did you mean ladder.temperatures?");
    assert_mistake("model.seed = 2", "did you mean run.seed?");
    assert_mistake("tau = 2", "did you mean model.tau?");
    assert_mistake("model.L = 19", "did you mean model.size? (model takes size, eps1, tau, substrate, steps, corrals");
    assert_mistake("modle = { tau = 2; }", "did you mean model?");
    assert_mistake("ouptut = \"a\"", "did you mean output?");
    assert_mistake("checkpoint = 600", "checkpoint is a group");
}

static void keys_given_twice(void **state)
{
    (void)state;
    assert_mistake("model = { tau = 2; TAU = 3; }", "tau is given twice");
    assert_mistake("model.tau = 2; model.tau = 2", "model.tau is given twice");
    assert_mistake("model = { tau = 2; }; model.tau = 3", "model.tau is given twice");
    assert_refused(file_of(MODEL LADDER "model.size = 3;"), NULL, "a.cfg:3:", "first at a.cfg:1");
    assert_refused(file_of(MODEL LADDER MODEL), NULL, "a.cfg:3:", "model is given twice");
    assert_refused(file_of(MODEL LADDER), SET("run.seed=1", "Run.Seed=2"), "--set Run.Seed=2:", "given twice");
}

static void things_never_closed(void **state)
{
    (void)state;
    assert_mistake("model.tau = 2; /* run.seed = 5;", "comment is never closed");
    assert_mistake("/* old: model.tau = 3; /* new */ run.seed = 2", "comment is never closed");
    assert_mistake("model.steps = \"linear;", "quote is not closed");
    assert_mistake("model = { tau = 2;", "'{' is never closed");
    assert_mistake("model.size = [19, 39", "'[' is never closed");
    assert_mistake("model.size = [19, 39)", "expected ']'");
    assert_mistake("model.tau = 2; }", "'}' closes nothing");
}

static void slips_of_syntax(void **state)
{
    (void)state;
    assert_mistake("model.size = [19 39]", "expected a comma");
    assert_mistake("model.size = [\"1\" \"9\"]", "expected a comma");
    assert_mistake("model.size = [19,, 39]", "a value is missing");
    assert_mistake("model.size = [19,,]", "a value is missing");
    assert_mistake("model.size = 19, 39", "a list needs [ ]");
    assert_mistake("model.tau = ;", "model.tau has no value");
    assert_mistake("model.tau =", "model.tau has no value");
    assert_mistake("model = { tau = substrate = 1 }", "tau has no value");
    assert_mistake("model = { tau 2 }", "expected '=' after 'tau'");
    assert_mistake("true = 1", "expected a key");
    assert_mistake("output = \"runs\\new\"", "stray backslash");
    assert_mistake("output = \"a\\x00b\"", "cannot hold");
    assert_refused(file_of(MODEL LADDER), SET("model.size"), "--set model.size:", "expected KEY=VALUE");
    assert_refused(file_of(MODEL LADDER), SET("#a=1"), "--set #a=1:", "sets nothing");
}

static void the_first_of_two_mistakes(void **state)
{
    (void)state;
    assert_refused(file_of("model =\nsize = 19;\neps1 = 0;\n};"), NULL, "a.cfg:1:", "model has no value");
    assert_refused(file_of("model.size = [19 39];\noutput = \"a"), NULL, "a.cfg:1:", "expected a comma");
    assert_refused(file_of("output = \"a\nmodel.size = [19 39];"), NULL, "a.cfg:1:", "quote is not closed");
}

static void repeated_values(void **state)
{
    (void)state;
    assert_mistake("ladder.temperatures = [2, 2.1, 2.00]", "ladder.temperatures: 2 is repeated");
    assert_mistake("ladder = { min = 2; max = 2; count = 2; }", "repeated");
    assert_mistake("model.size = [19, 39, 19]", "19 is repeated");
    assert_mistake("model.eps1 = [0, -0.0]", "0 is repeated");
    assert_refused(file_of(MODEL "ladder.temperatures = [2.1,\n2.2,\n\n2.1\n\n];"), NULL, "a.cfg:5:", "repeated");
}

static void temperatures_that_are_not_positive(void **state)
{
    (void)state;
    assert_mistake("ladder.temperatures = [2, 0]", "'0' is not positive");
    assert_mistake("ladder = { min = -1; max = 2; }", "ladder.min: '-1' is not positive");
    assert_mistake("ladder = { around = 0.01; }", "at size 19 the ladder would span");
    assert_mistake("model.tau = 0", "is not positive");
}

static void unstable_models(void **state)
{
    (void)state;
    assert_mistake("model.eps1 = -2", "it must be above -tau = -2");
    assert_mistake("model = { tau = 1; eps1 = [0, -1.5]; }", "-1.5 is unstable");
    assert_mistake("model = { steps = quadratic; eps1 = -0.1; }", "unstable with quadratic steps");
    assert_mistake("model.eps1 = -inf", "is too small");
}

static void updates_that_cannot_sample_the_model(void **state)
{
    (void)state;
    assert_mistake("run.update = wolff", "run.update: \"wolff\" needs eps1 = inf");
    assert_mistake("run.update = metropolis", "\"auto\", \"directed\", \"worm\"");
}

static void copies_starts_and_precisions_out_of_range(void **state)
{
    (void)state;
    assert_mistake("run.copies = 0", "from 1 to 65536, or \"auto\"");
    assert_mistake("run.copies = 65537", "is too large");
    assert_mistake("run = { copies = 6; sweeps = 5; }", "run.copies: 6 is more than run.sweeps = 5");
    assert_mistake("model.size = [3, 5]; run = { copies = 6; sweeps = [9, 5]; }", "more than run.sweeps = 5");
    assert_mistake("model.corrals = true; run = { precision = 0.1; precision_of = \"loops\"; }",
                   "corrals has no \"loops\"");
    assert_mistake("run.start = \"\"", "a path in quotes");
    assert_mistake("run.surfaces = -1", "a whole number from 0 to 10000000");
    assert_mistake("run.precision = 1", "from 0 to below 1");
    assert_mistake("run.precision = -0.1", "is too small");
    assert_mistake("run.precision_of = m_slope", "is not known; it must be \"e\", \"c\", \"m\"");
}

static void ladders_of_two_forms_or_none(void **state)
{
    (void)state;
    assert_mistake("ladder = { temperatures = 2; min = 1; max = 2; }", "two forms of ladder at once");
    assert_mistake("ladder = { around = 2; min = 1; max = 2; }", "two forms of ladder at once");
    assert_mistake("ladder = { min = 1; max = 2; width = 2; }", "two forms of ladder at once");
    assert_mistake("ladder = { min = 3; max = 2; }", "is below ladder.min");
    assert_mistake("ladder.temperatures = []", "the list is empty");
    assert_refused(file_of(MODEL), NULL, "a.cfg: ", "the ladder is missing");
    assert_refused(file_of(LADDER), NULL, "a.cfg: model.size:", "is missing");
    assert_refused(file_of("model.size = 3;" LADDER), NULL, "a.cfg: model.eps1:", "is missing");
}

static void numbers_too_large_for_their_type(void **state)
{
    (void)state;
    assert_mistake("model.size = 4294967315", "is too large");
    assert_mistake("run.seed = 18446744073709551616", "is too large");
    assert_mistake("run.seed = 0x10000000000000000", "is too large");
    assert_mistake("run.sweeps = 1e30", "is too large");
    assert_mistake("model.eps1 = 1e999", "is too large");
    assert_mistake("model.substrate = 1e-999", "is too close to zero");
    assert_mistake("ladder.temperatures = inf", "is too large");
    assert_mistake("model.size = 20000; run.sweeps = 1e12", "at size 20000 it must be at most");
}

static void values_of_the_wrong_kind(void **state)
{
    (void)state;
    assert_mistake("model.tau = .", "is not a number");
    assert_mistake("model.tau = nan", "is not a number");
    assert_mistake("model.tau = 2.1.3", "is not a number");
    assert_mistake("model.tau = 2e", "is not a number");
    assert_mistake("run.sweeps = 10^5", "is not a number");
    assert_mistake("checkpoint.every = 1h", "is not a number");
    assert_mistake("model.tau = [1, 2]", "not a list");
    assert_mistake("model.size = { a = 1; }", "not a group");
    assert_mistake("model.corrals = maybe", "true or false");
    assert_mistake("output = \"\"", "is empty");
}

static void paths_that_only_a_shell_would_expand(void **state)
{
    (void)state;
    assert_refused(file_of(MODEL LADDER "output = \"/scratch/$USER/runs\";"), NULL, "a.cfg:3", "not expanded");
    assert_refused(file_of(MODEL LADDER "output = \"${work}/runs\";"), NULL, "a.cfg:3", "not expanded");
    assert_refused(file_of(MODEL LADDER "output = \"~ann/runs\";"), NULL, "a.cfg:3", "not expanded");

    /* --set has been through the shell, and the files of such a run must stay readable. */
    const struct run_settings run = run_of("a.cfg", SET("output=$US"), 0);
    struct run_settings stored;
    struct error error;
    char *text = run_settings_text(&run);
    assert_true(run_settings_parse(&stored, text, &error));
    assert_string_equal(stored.output, "$US");
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimal_commas),
        cmocka_unit_test(counts_that_are_not_whole),
        cmocka_unit_test(misspelt_keys_with_the_nearest_known_one),
        cmocka_unit_test(keys_given_twice),
        cmocka_unit_test(things_never_closed),
        cmocka_unit_test(slips_of_syntax),
        cmocka_unit_test(the_first_of_two_mistakes),
        cmocka_unit_test(repeated_values),
        cmocka_unit_test(temperatures_that_are_not_positive),
        cmocka_unit_test(unstable_models),
        cmocka_unit_test(updates_that_cannot_sample_the_model),
        cmocka_unit_test(copies_starts_and_precisions_out_of_range),
        cmocka_unit_test(ladders_of_two_forms_or_none),
        cmocka_unit_test(numbers_too_large_for_their_type),
        cmocka_unit_test(values_of_the_wrong_kind),
        cmocka_unit_test(paths_that_only_a_shell_would_expand),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
