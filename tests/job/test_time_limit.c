#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "job/time_limit.h"

static void every_spelling_of_slurm_is_read(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double seconds;
    } cases[] = {{"90", 5400},          {"2:05", 125},      {"1:02:03", 3723},
                 {"2-3", 183600},       {"2-3:04", 183840}, {"2-03:04:05", 183845},
                 {"48:00:00", 172800},  {"0", 0},           {"UNLIMITED", INFINITY},
                 {"infinite", INFINITY}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct error error;
        double seconds;
        assert_true(time_limit_parse(cases[i].text, &seconds, &error));
        assert_true(seconds == cases[i].seconds);
    }
}

static void anything_else_is_refused(void **state)
{
    (void)state;
    const char *const texts[] = {"",   "1h",      "1.5",   "-1",    "1:", ":1",
                                 "1-", "1:2:3:4", "1-2-3", "1:2-3", " 1", "99999999999999"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        struct error error;
        double seconds;
        assert_false(time_limit_parse(texts[i], &seconds, &error));
        assert_int_equal(error.status, STATUS_USAGE);
    }
}

static void the_end_of_a_job_comes_from_the_environment_without_squeue(void **state)
{
    (void)state;
    struct error error;
    double seconds;
    assert_int_equal(unsetenv("SLURM_JOB_ID") | unsetenv("SLURM_JOB_END_TIME") | setenv("PATH", "/nonexistent", 1), 0);
    assert_true(time_limit_of_slurm(&seconds, &error) && isinf(seconds));

    assert_int_equal(setenv("SLURM_JOB_END_TIME", "1", 1), 0);
    assert_true(time_limit_of_slurm(&seconds, &error) && seconds == 0);

    assert_int_equal(setenv("SLURM_JOB_ID", "17", 1), 0);
    assert_false(time_limit_of_slurm(&seconds, &error));
    assert_non_null(strstr(error.message, "squeue"));

    char end[32];
    const time_t before = time(NULL);
    assert_true(snprintf(end, sizeof end, "%lld", (long long)before + 100000) > 0);
    assert_int_equal(setenv("SLURM_JOB_END_TIME", end, 1), 0);
    assert_true(time_limit_of_slurm(&seconds, &error));
    assert_near(seconds, 100000, (double)(time(NULL) - before));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_spelling_of_slurm_is_read),
                                       cmocka_unit_test(anything_else_is_refused),
                                       cmocka_unit_test(the_end_of_a_job_comes_from_the_environment_without_squeue)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
