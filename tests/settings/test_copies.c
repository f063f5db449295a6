#include "settings/copies.h"
#include "support/unit.h"
#include "tempering/local_replicas.h"

static struct run_settings run;

static int copies_of(int size, int temperatures, double sweeps, const char *more)
{
    char text[512];
    struct error error;
    assert_true(snprintf(text, sizeof text,
                         "model = {size = %d; eps1 = 0;}; ladder = {min = 2.169; max = %s; count = %d;};"
                         "run = {sweeps = %.0e; %s}; output = \"out\";",
                         size, temperatures > 1 ? "2.17" : "2.169", temperatures, sweeps, more) < (int)sizeof text);
    if (!run_settings_parse(&run, text, &error)) fail_msg("%s", error.message);
    return run_copies(&run);
}

static void auto_keeps_the_extra_warmup_under_a_tenth_and_a_rank_under_a_gigabyte(void **state)
{
    (void)state;
    static const char *const variants[] = {"", "warmup = 200;", "warmup = 20000;", "start = \"flat\";",
                                           "update = \"worm\";"};
    for (size_t v = 0; v < sizeof variants / sizeof *variants; v++)
        for (int size = 5; size < 8000; size *= 3)
            for (int temperatures = 1; temperatures < 1000; temperatures *= 4)
                for (int power = 3; power < 11; power++) {
                    const int copies = copies_of(size, temperatures, pow(10, power), variants[v]);
                    const double own = run_own_warmup(&run), shared = (double)run.warmup - own;
                    assert_true((copies - 1) * own + (run_ancestors(&run) - 1) * shared <= 0.1 * (double)run.sweeps);
                    assert_true(copies == 1 || local_replicas_memory(&run, 0, 1) < 1000000000);
                }
}

static void a_long_run_gets_many_and_a_short_warmup_one(void **state)
{
    (void)state;
    assert_true(copies_of(199, 1, 1e6, "") >= 128);
    assert_true(copies_of(49, 8, 1e6, "") >= 128);
    assert_int_equal(copies_of(49, 8, 1e6, "warmup = 50;"), 1);
    assert_int_equal(copies_of(49, 8, 1e6, "update = \"local\";"), 1);
    assert_int_equal(copies_of(49, 8, 1e6, "copies = 5;"), 5);
}

static void a_cap_on_the_sweeps_does_not_size_the_copies(void **state)
{
    (void)state;
    const int loose = copies_of(49, 1, 1e9, "precision = 1e-2;"), tight = copies_of(49, 1, 1e9, "precision = 1e-4;");
    assert_int_equal(loose, 1);
    assert_true(tight >= 64);
    assert_int_equal(copies_of(49, 1, 1e14, "precision = 1e-4;"), tight);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(auto_keeps_the_extra_warmup_under_a_tenth_and_a_rank_under_a_gigabyte),
        cmocka_unit_test(a_long_run_gets_many_and_a_short_warmup_one),
        cmocka_unit_test(a_cap_on_the_sweeps_does_not_size_the_copies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
