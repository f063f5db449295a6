#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "report/table/table.h"
#include "support/unit.h"

/* To be freed. */
static char *written(const struct table *table, enum format format)
{
    char *text = NULL;
    size_t size = 0;
    struct error error;
    FILE *stream = open_memstream(&text, &size);
    assert_non_null(stream);
    assert_true(table_write(table, format, stream, &error));
    assert_int_equal(fclose(stream), 0);
    return text;
}

static void assert_written(const struct table *table, enum format format, const char *expected)
{
    char *text = written(table, format);
    assert_string_equal(text, expected);
    free(text);
}

static void each_format_spells_what_is_not_a_number(void **state)
{
    (void)state;
    struct table table = {.labels = 2};
    for (int row = 0; row < 2; row++) {
        table_add_number(&table, "eps1", INFINITY);
        table_add_count(&table, "seed", row ? UINT64_MAX : 1);
        table_add_estimate(&table, "m", row ? (struct estimate){-NAN, NAN} : (struct estimate){0.5, 0.0125});
        table_add_flag(&table, "ok", row == 0);
        table_end_row(&table);
    }
    assert_written(&table, FORMAT_TSV,
                   "eps1\tseed\tm\tm_err\tok\ninf\t1\t0.5\t0.0125\ttrue\ninf\t18446744073709551615\tnan\tnan\tfalse\n");
    assert_written(&table, FORMAT_JSON,
                   "[\n  {\"eps1\": \"inf\", \"seed\": 1, \"m\": 0.5, \"m_err\": 0.0125, \"ok\": true},\n"
                   "  {\"eps1\": \"inf\", \"seed\": 18446744073709551615, \"m\": null, \"m_err\": null, "
                   "\"ok\": false}\n]\n");
    assert_written(&table, FORMAT_TABLE,
                   "eps1 = inf\n\n"
                   "seed                  m          ok\n"
                   "1                     0.500(12)  true\n"
                   "18446744073709551615  -          false\n");
    table_drop_rows(&table);
    assert_written(&table, FORMAT_TSV, "eps1\tseed\tm\tm_err\tok\n");
    assert_written(&table, FORMAT_JSON, "[]\n");
    table_free(&table);
}

static void any_bytes_stay_text(void **state)
{
    (void)state;
    struct table table = {0};
    table_add_text(&table, "p", "\xc3\xa9\t\n\"\\\x1b\xff\xc2\x9b\xed\xa0\x80\xe2\x82");
    table_end_row(&table);
    assert_written(&table, FORMAT_TSV, "p\n\xc3\xa9\\x09\\x0a\"\\\\\\x1b\\xff\\xc2\\x9b\\xed\\xa0\\x80\\xe2\\x82\n");
    assert_written(&table, FORMAT_JSON,
                   "[\n  {\"p\": \"\xc3\xa9\\u0009\\u000a\\\"\\\\\\u001b\\ufffd\\u009b"
                   "\\ufffd\\ufffd\\ufffd\\ufffd\\ufffd\"}\n]\n");
    table_free(&table);
}

static void scripts_read_back_every_digit(void **state)
{
    (void)state;
    struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
    for (int scaling = 0; scaling < 1000; scaling++) {
        const double number = (random_uniform(&random) - 0.5) * pow(10, random_below(&random, 60) - 30);
        struct table table = {0};
        table_add_rounded(&table, "x", number, 3);
        table_end_row(&table);
        char *text = written(&table, FORMAT_TSV);
        assert_near(strtod(text + 2, NULL), number, 0);
        free(text);
        table_free(&table);
    }
}

static void wide_tables_repeat_their_labels(void **state)
{
    (void)state;
    struct table table = {.labels = 1};
    for (int row = 0; row < 2; row++) {
        table_add_text(&table, "name", row ? "second" : "first");
        for (int column = 0; column < 12; column++) table_add_estimate(&table, "x", (struct estimate){1, 1e-6});
        table_end_row(&table);
    }
    char *text = written(&table, FORMAT_TABLE), *rest = NULL;
    int seconds = 0, cells = 0;
    for (const char *at = text; (at = strstr(at, "1.0000000(10)")); at++) cells++;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        assert_in_range(strlen(line), 1, 120);
        seconds += strncmp(line, "second", 6) == 0;
    }
    assert_int_equal(seconds, 2);
    assert_int_equal(cells, 24);
    free(text);
    table_free(&table);
}

static void an_error_shows_two_digits(void **state)
{
    (void)state;
    static const struct {
        struct estimate estimate;
        const char *text;
    } cases[] = {{{2.16849, 0.00104}, "2.1685(10)"},     {{1, 0.0999}, "1.00(10)"},
                 {{-12.34, 4.46}, "-12.3(4.5)"},         {{12340.4, 560}, "12340(560)"},
                 {{1.2341e-7, 5.6e-9}, "1.234(56)e-07"}, {{0, 0}, "0(0)"},
                 {{2.0 / 3, 1e-17}, "0.66666667(0)"},    {{0.25, NAN}, "0.25(?)"},
                 {{1, 1e300}, "0.0(1.0)e+300"},          {{NAN, 1}, "-"}};
    for (size_t i = 0; i < LENGTH(cases); i++)
        assert_string_equal(estimate_text(cases[i].estimate).text, cases[i].text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_format_spells_what_is_not_a_number), cmocka_unit_test(any_bytes_stay_text),
        cmocka_unit_test(scripts_read_back_every_digit), cmocka_unit_test(wide_tables_repeat_their_labels),
        cmocka_unit_test(an_error_shows_two_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
