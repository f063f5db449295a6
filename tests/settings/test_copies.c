#include "settings/copies.h"
#include "support/unit.h"
#include "tempering/local_replicas.h"

static struct run_settings run;

static int copies_of_model(const char *model, int size, int temperatures, double sweeps, const char *more)
{
    char text[512];
    struct error error;
    assert_true(snprintf(text, sizeof text,
                         "model = {size = %d; %s}; ladder = {min = 2.169; max = %s; count = %d;};"
                         "run = {sweeps = %.0e; %s}; output = \"out\";",
                         size, model, temperatures > 1 ? "2.17" : "2.169", temperatures, sweeps,
                         more) < (int)sizeof text);
    if (!run_settings_parse(&run, text, &error)) fail_msg("%s", error.message);
    return run_copies(&run);
}

static int copies_of(int size, int temperatures, double sweeps, const char *more)
{
    return copies_of_model("eps1 = 0;", size, temperatures, sweeps, more);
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
    assert_int_equal(copies_of(49, 8, 2e4, ""), 8); /* for the lanes */
    assert_int_equal(copies_of(49, 8, 2e4, "update = \"worm\";"), 4);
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

/* Over runs so long that memory sets the limit. */
static uint64_t digest_of_counts(const char *update)
{
    char more[64];
    uint64_t digest = 0;
    assert_true(snprintf(more, sizeof more, "update = \"%s\"; warmup = 1e8;", update) > 0);
    copies_of_model("eps1 = \"inf\";", 8, 1, 1e5, more);
    run.sweeps = INT64_C(100000000000000);
    for (run.model.size = 1; run.model.size < 7000; run.model.size++)
        for (run.temperature_count = 1; run.temperature_count < 170; run.temperature_count++)
            digest = digest * 1000003 + (uint64_t)run_copies(&run);
    return digest;
}

/* The count decides the digits. The digests are those of the release that brought in copies. */
static void auto_gives_the_released_counts(void **state)
{
    (void)state;
    assert_int_equal(digest_of_counts("directed"), 0xd1611db600287d8b);
    assert_int_equal(digest_of_counts("worm"), 0xdff1928c4ec6afff);
    assert_int_equal(digest_of_counts("wolff"), 0xc87d928cf89a5bf5);
    assert_int_equal(digest_of_counts("local"), 0xad76b9b0627ed05d);
    assert_int_equal(digest_of_counts("substrate"), 0xd35afbe2fa1fa963);
}

static void on_a_torus_auto_allows_for_the_windings(void **state)
{
    (void)state;
    static const char *const models[] = {"eps1 = 0; boundary = \"periodic\";", "steps = \"bcsos\";"};
    for (int i = 0; i < 2; i++) {
        assert_true(copies_of_model(models[i], 64, 8, 1e6, "") >= 128);
        assert_true(copies_of_model(models[i], 64, 1, 1e9, "precision = 1e-3; precision_of = \"g_wind1\";") >= 64);
        assert_int_equal(copies_of_model(models[i], 64, 1, 1e9, "precision = 1e-2;"), 1);
        assert_int_equal(copies_of_model(models[i], 64, 8, 1e6, "warmup = 50;"), 1);
        assert_true(copies_of_model(models[i], 512, 8, 1e6, "") > 1);
        assert_true(local_replicas_memory(&run, 0, 1) < 1000000000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(auto_keeps_the_extra_warmup_under_a_tenth_and_a_rank_under_a_gigabyte),
        cmocka_unit_test(a_long_run_gets_many_and_a_short_warmup_one),
        cmocka_unit_test(a_cap_on_the_sweeps_does_not_size_the_copies),
        cmocka_unit_test(auto_gives_the_released_counts),
        cmocka_unit_test(on_a_torus_auto_allows_for_the_windings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
