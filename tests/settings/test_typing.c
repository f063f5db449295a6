/* Settings as people type and paste them mean the same as clean ones: in a file, in an included file, and after --set.
 */
#include <iconv.h>

#include "fixture.h"

#define NO_BREAK_SPACE "\xC2\xA0"

/* The setting goes in place of the base's setting of the same key. */
static const char *file_with(const char *key, const char *setting)
{
    static const char *const base[] = {"model.size = 19;", "model.eps1 = 0;", "ladder.temperatures = [2.0, 2.5];"};
    FILE *file = fopen("a.cfg", "w");
    assert_non_null(file);
    for (size_t i = 0; i < LENGTH(base); i++)
        if (strncmp(base[i], key, strcspn(base[i], " ")) != 0) assert_true(fprintf(file, "%s\n", base[i]) > 0);
    assert_true(fputs(setting, file) >= 0);
    assert_int_equal(fclose(file), 0);
    return "a.cfg";
}

/* `clean` is KEY = VALUE. */
static void assert_reads_as(const char *typed, const char *clean)
{
    const struct run_settings expected = run_of(file_with(clean, clean), NULL, 0);
    struct run_settings run = run_of(file_with(clean, typed), NULL, 0);
    assert_same_run(&run, &expected);
    write_file("part.cfg", typed);
    run = run_of(file_with(clean, "@include \"part.cfg\""), NULL, 0);
    assert_same_run(&run, &expected);
    run = run_of(file_with(clean, ""), SET(typed), 0);
    assert_same_run(&run, &expected);
}

static struct run_settings run_with(const char *setting)
{
    return run_of(file_with(setting, setting), NULL, 0);
}

static void whole_numbers_serve_as_reals(void **state)
{
    (void)state;
    assert_reads_as("model.tau = 3", "model.tau = 3.0");
    assert_reads_as("ladder.temperatures = [2, 2.1]", "ladder.temperatures = [2.0, 2.1]");
    assert_ladder(run_with("ladder.temperatures = [2, 2.1]"), 2, 2.1);
    assert_ladder(run_with("ladder.temperatures = [2,2.1,3]"), 2, 2.1, 3);
    assert_ladder(run_with("ladder.temperatures = [1,2,3]"), 1, 2, 3);
    assert_ladder(run_with("ladder.temperatures = [.5, 2., +3, 4E0, 50d-1, 6L]"), 0.5, 2, 3, 4, 5, 6);
}

static void counts_may_have_an_exponent(void **state)
{
    (void)state;
    assert_int_equal(run_with("run.sweeps = 4e7").sweeps, 40000000);
    assert_reads_as("run.sweeps = 4e7", "run.sweeps = 40000000");
    assert_reads_as("run.sweeps = 1.25E+3", "run.sweeps = 1250");
    assert_reads_as("model.size = 21.0", "model.size = 21");
    assert_reads_as("model.size = 021", "model.size = 21");
    assert_reads_as("run.warmup = 0e99999999999999999999", "run.warmup = 0");
}

static void large_counts_are_exact_with_or_without_a_suffix(void **state)
{
    (void)state;
    assert_int_equal(run_with("run.sweeps = 5000000000").sweeps, 5000000000);
    assert_reads_as("run.sweeps = 5000000000", "run.sweeps = 5000000000L");
    assert_reads_as("run.sweeps = 5e9", "run.sweeps = 5000000000L");
    assert_int_equal(run_with("run.seed = 9007199254740993.0").seed, 9007199254740993U);
    assert_int_equal(run_with("run.seed = 18446744073709551615").seed, UINT64_MAX);
    assert_int_equal(run_with("run.seed = 0xDEADBEEF00").seed, 0xDEADBEEF00U);
}

static void lists_take_either_bracket_and_a_trailing_comma(void **state)
{
    (void)state;
    const char *clean = "ladder.temperatures = [2.1, 2.2]";
    assert_reads_as("ladder.temperatures = (2.1, 2.2)", clean);
    assert_reads_as("ladder.temperatures = [2.1, 2.2,]", clean);
    assert_reads_as("ladder = { temperatures = (\n2.1, # cold\n2.2,\n), },", clean);
    assert_reads_as("model.size = [21,39, 79]", "model.size = 21");
    assert_reads_as("model.eps1 = [-1,0,1,2]", "model.eps1 = -1");
}

static void infinity_has_many_spellings(void **state)
{
    (void)state;
    static const char *const typed[] = {"model.eps1 = inf",   "model.eps1 = \"Inf\"", "model.eps1 = \"infinity\"",
                                        "model.eps1 = \"∞\"", "model.eps1 = ∞",       "model.eps1 = [+INF, 0]"};
    assert_true(run_with("model.eps1 = \"inf\"").model.eps1 == INFINITY);
    for (size_t i = 0; i < LENGTH(typed); i++) assert_reads_as(typed[i], "model.eps1 = \"inf\"");
}

static void letter_case_matters_only_in_paths(void **state)
{
    (void)state;
    assert_reads_as("Model = { SIZE = 21; };", "model.size = 21");
    assert_reads_as("model.Steps = \"Quadratic\"", "model.steps = \"quadratic\"");
    assert_reads_as("RUN.UPDATE = Worm", "run.update = \"worm\"");
    assert_reads_as("model.corrals = TRUE", "model.corrals = true");
    assert_reads_as("ladder.tune = \"Yes\"", "ladder.tune = true");
    assert_string_equal(run_with("OUTPUT = \"Runs/Mine\"").output, "Runs/Mine");
}

static void characters_pasted_from_a_pdf_count_as_plain_ones(void **state)
{
    (void)state;
    assert_near(run_with("model.eps1 = −1.5").model.eps1, -1.5, 0);
    assert_reads_as("model.eps1 = −15e−1", "model.eps1 = -1.5");
    assert_reads_as("model.eps1 = \"–1.5\"", "model.eps1 = -1.5");
    assert_reads_as(NO_BREAK_SPACE "model.tau" NO_BREAK_SPACE "=\xE2\x80\xAF"
                                   "3\xE2\x80\x8B;",
                    "model.tau = 3");
    assert_reads_as("model.steps = “quadratic”", "model.steps = \"quadratic\"");
    assert_reads_as("model.steps = ‘quadratic’", "model.steps = \"quadratic\"");
    assert_reads_as("model.steps = \"quadratic”", "model.steps = \"quadratic\"");
    assert_reads_as("model.steps = \x93quadratic\x94", "model.steps = \"quadratic\"");
    assert_reads_as("output = “a b”", "output = \"a b\"");
}

static void comments_may_hold_anything_and_end_the_file(void **state)
{
    (void)state;
    assert_reads_as("model.tau = 3; # no newline", "model.tau = 3");
    assert_reads_as("model.tau = 3// no newline", "model.tau = 3");
    assert_reads_as("# temp\xE9rature \xB1 \"\n model.tau = 3", "model.tau = 3");
    assert_reads_as("/* runs/*.h5, \" # */ model.tau /**/ = 3/* */", "model.tau = 3");
    assert_reads_as("# /* \n model.tau = 3", "model.tau = 3");
}

static void temperatures_come_in_any_order(void **state)
{
    (void)state;
    assert_ladder(run_with("ladder.temperatures = [2.2, 2.3, 2.1]"), 2.1, 2.2, 2.3);
    assert_reads_as("ladder.temperatures = [2.2, 2.3, 2.1]", "ladder.temperatures = [2.1, 2.2, 2.3]");
}

static void paths_are_kept_letter_for_letter(void **state)
{
    (void)state;
    assert_string_equal(run_with("output = \"mes résultats/l’été – “1” #2 // /*\"").output,
                        "mes résultats/l’été – “1” #2 // /*");
    assert_string_equal(run_with("output = \"a\\\\b\\\"c\\x41\" \"/d\"").output, "a\\b\"cA/d");
    assert_string_equal(run_with("output = runs//a;").output, "runs//a");
    assert_string_equal(run_with("output = ../runs//a;").output, "../runs//a");
    assert_string_equal(run_with("output = 2024//a;").output, "2024//a");
    assert_string_equal(run_of(file_of(MODEL LADDER), SET("output=my runs/été #1;a=b"), 0).output,
                        "my runs/été #1;a=b");
    assert_string_equal(run_of(write_file("l'été 1.cfg", MODEL LADDER), NULL, 0).output, "runs/l'été 1");
    assert_int_equal(setenv("HOME", "/home/me", 1), 0);
    assert_string_equal(run_with("output = \"~/runs\"").output, "/home/me/runs");
}

static void write_encoded(const char *path, const char *text, const char *encoding)
{
    char bytes[1024], *input = (char *)text, *output = bytes;
    size_t length = strlen(text), room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &input, &length, &output, &room), 0);
    assert_int_equal(iconv_close(converter), 0);
    write_bytes(path, bytes, sizeof bytes - room);
}

static void any_unicode_encoding_is_read_with_or_without_its_mark(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    const char *marked = "\xEF\xBB\xBF" MODEL LADDER "output = \"été 𝜏\";\r\n", *bare = marked + 3;
    const struct run_settings expected = run_of(file_of(bare), NULL, 0);
    for (size_t i = 0; i < 2 * LENGTH(encodings); i++) {
        write_encoded("part.cfg", i % 2 ? bare : marked, encodings[i / 2]);
        const struct run_settings direct = run_of("part.cfg", NULL, 0);
        const struct run_settings included = run_of(file_of("@include \"part.cfg\""), NULL, 0);
        assert_same_run(&direct, &expected);
        assert_same_run(&included, &expected);
    }
}

static void every_kind_of_line_ending_counts_once(void **state)
{
    (void)state;
    assert_reads_as("# one\r\nmodel.tau = 3\r\n", "model.tau = 3");
    assert_reads_as("# one\rmodel.tau = 3\r", "model.tau = 3");
    assert_refused(file_of("# one\r\n# two\r/* three\n*/ model.size = 0;"), NULL, "a.cfg:4:", "model.size");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_numbers_serve_as_reals),
        cmocka_unit_test(counts_may_have_an_exponent),
        cmocka_unit_test(large_counts_are_exact_with_or_without_a_suffix),
        cmocka_unit_test(lists_take_either_bracket_and_a_trailing_comma),
        cmocka_unit_test(infinity_has_many_spellings),
        cmocka_unit_test(letter_case_matters_only_in_paths),
        cmocka_unit_test(characters_pasted_from_a_pdf_count_as_plain_ones),
        cmocka_unit_test(comments_may_hold_anything_and_end_the_file),
        cmocka_unit_test(temperatures_come_in_any_order),
        cmocka_unit_test(paths_are_kept_letter_for_letter),
        cmocka_unit_test(any_unicode_encoding_is_read_with_or_without_its_mark),
        cmocka_unit_test(every_kind_of_line_ending_counts_once),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
