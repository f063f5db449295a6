/* Includes, files that are not settings, and the stated limits, each met and then passed by one. */
#include <sys/stat.h>

#include "fixture.h"
#include "settings/text/source.h"
#include "settings/text/tokens.h"

static void includes_are_relative_to_the_including_file(void **state)
{
    (void)state;
    assert_int_equal(mkdir("mes réglages", 0700) || mkdir("mes réglages/parts", 0700), 0);
    write_file("size.cfg", "size = 3;");
    write_file("mes réglages/parts/size.cfg", "size = 5; # no newline");
    write_file("mes réglages/parts/model.cfg", "model = { @INCLUDE “size.cfg” eps1 = 0; }");
    const char *file = write_file("mes réglages/main.cfg", "@include \"parts/model.cfg\";\n" LADDER);
    assert_int_equal(run_of(file, NULL, 0).model.size, 5);
    assert_string_equal(run_of(file, NULL, 0).output, "runs/main");
}

static void lines_are_those_of_each_file(void **state)
{
    (void)state;
    write_file("part.cfg", "\n\n\n" MODEL "\n\n");
    assert_refused(file_of("@include \"part.cfg\"\n" LADDER "run.seed = x;"), NULL, "a.cfg:3:", "run.seed");
    assert_refused(file_of("@include \"part.cfg\"\n" LADDER), SET("model.size=3", "model.tau=x"),
                   "--set model.tau=x:", "not a number");
    assert_refused(file_of("model.size = 3;\n@include \"part.cfg\"\n"), NULL, "part.cfg:4:", "first at a.cfg:1");
}

static void bad_includes_are_named(void **state)
{
    (void)state;
    assert_refused(file_of("\n@include \"absent.cfg\""), NULL, "a.cfg:2: @include: absent.cfg:", "No such file");
    assert_refused(file_of("@include \".\""), NULL, "a.cfg:1: @include: .:", "is a directory");
    assert_refused(file_of("@include part.cfg"), NULL, "a.cfg:1:", "needs a path in quotes");
    assert_refused(file_of("@include \"a.cfg\""), NULL, "a.cfg:1:", "does a file include itself?");
    write_file("part.cfg", "}");
    assert_refused(file_of("model = { @include \"part.cfg\""), NULL, "part.cfg:1:", "closes nothing");
}

static void files_that_are_not_settings_are_named(void **state)
{
    (void)state;
    assert_refused("absent.cfg", NULL, "absent.cfg: ", "No such file");
    assert_refused(".", NULL, ".: ", "is a directory");
    assert_refused(file_of(""), NULL, "a.cfg: ", "is empty");
    assert_refused(file_of("\xEF\xBB\xBF # nothing\n"), NULL, "a.cfg: ", "is empty");
    write_bytes("a.h5", "\x89HDF\r\n\x1A\n\0\0\0", 11);
    assert_refused("a.h5", NULL, "a.h5: ", "is an HDF5 file");
    write_bytes("a.cfg", MODEL LADDER "\0run.seed = 2;", sizeof MODEL LADDER "\0run.seed = 2;" - 1);
    assert_refused("a.cfg", NULL, "a.cfg: ", "is not a text file");
    write_bytes("a.cfg", "\xFF\xFEm\0o", 5);
    assert_refused("a.cfg", NULL, "a.cfg: ", "damaged UTF-16");
}

/* Writes a.cfg: `before`, then `count` pieces, each with its number from 1 on, then `after`. */
static const char *file_repeating(const char *before, const char *prefix, const char *suffix, int count,
                                  const char *after)
{
    FILE *file = fopen("a.cfg", "w");
    assert_non_null(file);
    assert_true(fputs(before, file) >= 0);
    for (int i = 1; i <= count; i++) assert_true(fprintf(file, "%s%d%s", prefix, i, suffix) > 0);
    assert_true(fputs(after, file) >= 0);
    assert_int_equal(fclose(file), 0);
    return "a.cfg";
}

static void size_is_limited(void **state)
{
    (void)state;
    assert_int_equal(run_of(file_of(MODEL LADDER), SET("model.size=20000"), 0).model.size, MODEL_MAX_SIZE);
    assert_refused(file_of(MODEL LADDER), SET("model.size=20001"), "--set", "from 1 to 20000");
}

static void temperatures_are_limited(void **state)
{
    (void)state;
    const char *before = MODEL "ladder.temperatures = [";
    const int most = SETTINGS_MAX_TEMPERATURES;
    assert_int_equal(run_of(file_repeating(before, "", ", ", most, "]"), NULL, 0).temperature_count, most);
    assert_refused(file_repeating(before, "", ", ", most + 1, "]"), NULL, "a.cfg:2:", "limit of 4096");
    const char *file = file_of(MODEL "ladder.around = 2;");
    assert_int_equal(run_of(file, SET("ladder.count=4096"), 0).temperature_count, most);
    assert_refused(file, SET("ladder.count=4097"), "--set", "from 1 to 4096");
}

static void runs_are_limited(void **state)
{
    (void)state;
    const char *before = LADDER "model.eps1 = [0, 1];\nmodel.size = [";
    const int sizes = SETTINGS_MAX_RUNS / 2;
    assert_int_equal(run_of(file_repeating(before, "", ",", sizes, "]"), NULL, 2 * sizes - 1).model.size, sizes);
    assert_refused(file_repeating(before, "", ",", sizes + 1, "]"), NULL, "a.cfg:2:", "limit of 10000 runs");
}

static void length_is_limited_over_all_files(void **state)
{
    (void)state;
    char *text = malloc(SOURCE_MAX_BYTES + 1);
    assert_non_null(text);
    memset(text, ' ', SOURCE_MAX_BYTES + 1);
    memcpy(text, MODEL LADDER, sizeof MODEL LADDER - 1);
    write_bytes("long.cfg", text, SOURCE_MAX_BYTES);
    assert_int_equal(run_of("long.cfg", NULL, 0).model.size, 19);
    assert_refused(file_of("@include \"long.cfg\""), NULL, "a.cfg:1:", "limit of 4 MiB");
    write_bytes("long.cfg", text, SOURCE_MAX_BYTES + 1);
    assert_refused("long.cfg", NULL, "long.cfg:", "limit of 4 MiB");
    free(text);
}

static void includes_are_limited_in_depth_and_number(void **state)
{
    (void)state;
    write_file("0", MODEL LADDER);
    char name[16], text[32];
    for (int depth = 1; depth <= TOKENS_MAX_INCLUDE_DEPTH + 1; depth++) {
        assert_true(snprintf(name, sizeof name, "%d", depth) > 0);
        assert_true(snprintf(text, sizeof text, "@include \"%d\"", depth - 1) > 0);
        write_file(name, text);
    }
    assert_int_equal(run_of("10", NULL, 0).model.size, 19);
    assert_refused("11", NULL, "1:1:", "more than 10 deep");
    write_file("empty", "");
    const char *piece = "@include \"empty\" # ";
    assert_int_equal(run_of(file_repeating(MODEL LADDER, piece, "\n", 99, ""), NULL, 0).model.size, 19);
    assert_refused(file_repeating("", piece, "\n", 100, ""), NULL, "a.cfg:100:", "more than 100 files");
}

static void absurd_text_is_refused_before_it_is_parsed(void **state)
{
    (void)state;
    assert_refused(file_repeating("a = ", "[", ",", 5000, ""), NULL, "a.cfg:1:", "nested more than");
    assert_refused(file_repeating("", "key", " = 1;", 5000, ""), NULL, "a.cfg:1:", "more than 1000 keys");
    assert_refused(file_repeating("a = ", "", "", 5000, ""), NULL, "a.cfg:1:", "is longer than");
    assert_refused(file_repeating(MODEL LADDER "output = ", "/", "", 600, ""), NULL, "a.cfg:3: output:", "2047 bytes");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(includes_are_relative_to_the_including_file),
        cmocka_unit_test(lines_are_those_of_each_file),
        cmocka_unit_test(bad_includes_are_named),
        cmocka_unit_test(files_that_are_not_settings_are_named),
        cmocka_unit_test(size_is_limited),
        cmocka_unit_test(temperatures_are_limited),
        cmocka_unit_test(runs_are_limited),
        cmocka_unit_test(length_is_limited_over_all_files),
        cmocka_unit_test(includes_are_limited_in_depth_and_number),
        cmocka_unit_test(absurd_text_is_refused_before_it_is_parsed),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
