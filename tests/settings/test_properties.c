/* Seeded properties of the front end: dressing settings up changes nothing, and damaging them breaks no rule. */
#include <ctype.h>

#include "base/random.h"
#include "fixture.h"
#include "fuzz/settings_rules.h"

enum { CASES = 2000, ROOM = 4096 };

/* Each token with its other spellings; the first is the clean one. */
static const char *const tokens[][4] = {
    {"model"},
    {"=", ":"},
    {"{"},
    {"size"},
    {"=", ":"},
    {"[19,", "[ 19.0 ,", "[1.9e1,"},
    {"39]", "39,]", "39L ]"},
    {";", ","},
    {"eps1"},
    {"="},
    {"(-1.5,", "(−1.5 ,", "(-15e-1,"},
    {"\"inf\")", "inf)", "“infinity”,)", "∞)"},
    {";", ";;", ""},
    {"tau"},
    {"="},
    {"3.0", "3", "+.3e1"},
    {";", ""},
    {"}"},
    {";", ""},
    {"ladder"},
    {"=", ""},
    {"{"},
    {"temperatures"},
    {"="},
    {"[2.0, 2.1, 2.25]", "(2.25, 2, 2.1,)", "[[2.1,2.25,2]]"},
    {";"},
    {"}"},
    {";", ","},
    {"run"},
    {"="},
    {"{"},
    {"sweeps"},
    {"="},
    {"5000000000L", "5000000000", "5e9"},
    {";"},
    {"update"},
    {"="},
    {"\"worm\"", "worm", "‘worm’", "'worm'"},
    {";"},
    {"}"},
};

static const char *const gaps[] = {" ",          "\t",          "\n", "\r\n", "\r", "\xC2\xA0", " # \xE9 \" /*\n",
                                   " // } \r\n", " /* ]\n; */ "};

static void append(char *text, const char *piece)
{
    const size_t used = strlen(text), length = strlen(piece);
    assert_true(used + length < ROOM);
    memcpy(text + used, piece, length + 1);
}

/* Without `random` the text is clean. Returns the line on which the token numbered `spoilt` was replaced by junk. */
static int dress(char *text, struct random *random, int spoilt)
{
    int line = 1, spoilt_line = 0;
    text[0] = '\0';
    for (int i = 0; i < (int)LENGTH(tokens); i++) {
        const char *spelling = tokens[i][random ? random_below(random, 4) : 0];
        char *start = text + strlen(text);
        append(text, i == spoilt ? "junk" : spelling ? spelling : tokens[i][0]);
        for (char *c = start; random && *c; c++)
            if (*c >= 'a' && *c <= 'z' && !random_below(random, 4)) *c = (char)toupper(*c);
        if (i == spoilt) spoilt_line = line;
        const char *gap = gaps[random ? random_below(random, LENGTH(gaps)) : 0];
        append(text, gap);
        append(text, " ");
        line += strpbrk(gap, "\r\n") != NULL;
    }
    return spoilt_line;
}

static struct settings *parsed(const char *text)
{
    struct settings *settings;
    struct error error;
    if (!settings_parse(&settings, text, NULL, 0, &error)) fail_msg("%s in\n%s", error.message, text);
    return settings;
}

static void any_mix_of_spellings_gives_the_clean_runs(void **state)
{
    (void)state;
    struct random random = random_stream(7, RANDOM_UPDATE, 0, 0);
    char text[ROOM];
    dress(text, NULL, -1);
    struct settings *clean = parsed(text);
    for (int i = 0; i < CASES; i++) {
        dress(text, &random, -1);
        struct settings *dressed = parsed(text);
        assert_int_equal(settings_run_count(dressed), 4);
        struct run_settings actual, expected;
        settings_run(dressed, i % 4, &actual);
        settings_run(clean, i % 4, &expected);
        assert_same_run(&actual, &expected);
        settings_free(dressed);
    }
    settings_free(clean);
}

static void a_misspelt_key_is_found_on_its_line(void **state)
{
    (void)state;
    struct random random = random_stream(8, RANDOM_UPDATE, 0, 0);
    for (int i = 0; i < CASES; i++) {
        int key;
        do key = random_below(&random, LENGTH(tokens));
        while (!islower((unsigned char)tokens[key][0][0]));
        char text[ROOM], place[32];
        assert_true(snprintf(place, sizeof place, "settings:%d: ", dress(text, &random, key)) > 0);
        struct settings *settings;
        struct error error;
        assert_false(settings_parse(&settings, text, NULL, 0, &error));
        assert_says(&error, place, "junk");
    }
}

static void damage_breaks_no_rule(void **state)
{
    (void)state;
    static const char telling[] = "0123456789.,;=[](){}\"'-e#/*\\ \n\x01";
    struct random random = random_stream(9, RANDOM_UPDATE, 0, 0);
    int accepted_count = 0;
    for (int i = 0; i < 5 * CASES; i++) {
        char text[ROOM];
        dress(text, i % 2 ? &random : NULL, -1);
        const int length = (int)strlen(text);
        for (int hits = 1 + random_below(&random, 3); hits; hits--)
            text[random_below(&random, length)] =
                (char)(i % 3 ? telling[random_below(&random, sizeof telling)] : random_below(&random, 256));
        bool accepted;
        const char *broken =
            rule_broken_by_settings(text, (size_t)(i % 5 ? length : random_below(&random, length)), &accepted);
        if (broken) fail_msg("it does not hold that %s, in\n%s", broken, text);
        accepted_count += accepted;
    }
    assert_in_range(accepted_count, CASES / 10, 4 * CASES); /* both outcomes were tried */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_mix_of_spellings_gives_the_clean_runs),
        cmocka_unit_test(a_misspelt_key_is_found_on_its_line),
        cmocka_unit_test(damage_breaks_no_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
