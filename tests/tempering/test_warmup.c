#include "support/unit.h"

#include "tempering/ladder.h"
#include "tempering/warmup.h"

enum { RUNGS = 6 };

static void stages_double_and_end_before_the_warmup(void **state)
{
    (void)state;
    const int64_t ends[] = {1, 3, 6, 12, 25, 50, 100, 200};
    int64_t done = 0;
    for (size_t stage = 0; stage < LENGTH(ends); stage++)
        for (; done < ends[stage]; done++) assert_int_equal(warmup_stage_end(done, 250), ends[stage]);
    for (; done <= 250; done++) assert_int_equal(warmup_stage_end(done, 250), 0);
    assert_int_equal(warmup_stage_end(0, 0), 0);
    assert_int_equal(warmup_stage_end(0, 1), 1);
}

static void even_out(const double works[5], double rounds, double sweeps[5])
{
    struct stage_report reports[5];
    for (int i = 0; i < 5; i++) reports[i] = (struct stage_report){.work = works[i], .sums.rounds = rounds};
    warmup_even_work(reports, 5, 8, sweeps);
}

static void work_is_evened_out_within_bounds(void **state)
{
    (void)state;
    const double expected[] = {32, 16, 8, 2, 0.25};
    double sweeps[5];
    even_out((const double[]){0.01, 1, 2, 8, 1e6}, 1e9, sweeps);
    for (int i = 0; i < 5; i++) assert_near(sweeps[i], expected[i], 1e-3);
}

static void noise_does_not_set_like_rungs_apart(void **state)
{
    (void)state;
    double sweeps[5];
    even_out((const double[]){1.03, 0.97, 1, 1.02, 0.99}, 10, sweeps);
    for (int i = 0; i < 5; i++) assert_near(sweeps[i], 8, 0);
}

/* A stage at a constant specific heat. The swaps go as if the energies were `skew` times as far apart as they seem. */
static void report_stage(const double *temperatures, double rounds, double skew, struct stage_report *reports)
{
    for (int i = 0; i < RUNGS; i++) {
        const double spread = 3 * temperatures[i];
        const double distance = i + 1 < RUNGS ? 3 * log(temperatures[i + 1] / temperatures[i]) : 0;
        const double rate = ladder_swap_rate(i == 0 ? skew * distance : distance);
        reports[i] = (struct stage_report){
            temperatures[i],
            1,
            {rounds, rounds, 10 * rounds, (100 + spread * spread) * rounds, rounds / 2, rate * rounds / 2}};
    }
}

static void tune(double temperatures[RUNGS], double rounds, double skew)
{
    for (int i = 0; i < RUNGS; i++) temperatures[i] = 1 + i;
    for (int stage = 0; stage < 12; stage++) {
        struct stage_report reports[RUNGS];
        report_stage(temperatures, rounds, skew, reports);
        warmup_tune_ladder(reports, RUNGS, temperatures);
    }
}

static void tuning_finds_the_ladder_of_equal_rates(void **state)
{
    (void)state;
    double temperatures[RUNGS];
    tune(temperatures, 1e8, 1);
    for (int i = 0; i < RUNGS; i++) assert_near(temperatures[i], pow(6, i / 5.0), 2e-3);
    assert_true(temperatures[0] == 1 && temperatures[RUNGS - 1] == 6);
}

static void the_swaps_have_the_last_word(void **state)
{
    (void)state;
    double temperatures[RUNGS];
    tune(temperatures, 1e8, 1.5);
    assert_near(1.5 * log(temperatures[1]), log(temperatures[2] / temperatures[1]), 2e-3);
}

static void a_short_stage_moves_nothing(void **state)
{
    (void)state;
    double temperatures[RUNGS];
    tune(temperatures, 3, 1);
    for (int i = 0; i < RUNGS; i++) assert_near(temperatures[i], 1 + i, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(stages_double_and_end_before_the_warmup),
                                       cmocka_unit_test(work_is_evened_out_within_bounds),
                                       cmocka_unit_test(noise_does_not_set_like_rungs_apart),
                                       cmocka_unit_test(tuning_finds_the_ladder_of_equal_rates),
                                       cmocka_unit_test(the_swaps_have_the_last_word),
                                       cmocka_unit_test(a_short_stage_moves_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
