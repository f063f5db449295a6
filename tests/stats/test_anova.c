#include "stats/anova.h"
#include "support/gaussian.h"
#include "support/unit.h"

enum { GROUPS = 16, STRETCHES = 6, BLOCKS = GROUPS * STRETCHES, TRIALS = 2000 };

struct made_up {
    double correlation; /* of a group's successive blocks */
    double odd, lone;   /* shifts of the odd groups and of group 4, in errors of a block */
};

static double share_that_disagrees(struct made_up kind)
{
    int alarms = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        struct random random = random_stream(5, RANDOM_UPDATE, 0, (uint64_t)trial);
        struct block_sum blocks[BLOCKS];
        double noise[GROUPS] = {0};
        for (int b = 0; b < BLOCKS; b++) {
            const int group = b % GROUPS;
            const double memory = b < GROUPS ? 0 : kind.correlation, samples = b < BLOCKS - GROUPS ? 100 : 9;
            noise[group] = memory * noise[group] + sqrt(1 - memory * memory) * gaussian(&random);
            const double mean = 7 + (group % 2 * kind.odd + (group == 4) * kind.lone) / 10;
            blocks[b] = (struct block_sum){group, samples, samples * mean + sqrt(samples) * noise[group]};
        }
        alarms += !groups_agree(blocks, BLOCKS);
    }
    return (double)alarms / TRIALS;
}

static void healthy_copies_agree(void **state)
{
    (void)state;
    assert_near(share_that_disagrees((struct made_up){0}), 0, 0.001);
    assert_near(share_that_disagrees((struct made_up){.correlation = 0.2}), 0, 0.005);
}

static void a_memory_of_the_start_or_one_stuck_group_is_found(void **state)
{
    (void)state;
    assert_near(share_that_disagrees((struct made_up){.odd = 2}), 1, 0.01);
    assert_near(share_that_disagrees((struct made_up){.lone = 6}), 1, 0.01);
}

static void frozen_copies_agree_only_if_they_are_equal(void **state)
{
    (void)state;
    struct block_sum blocks[BLOCKS];
    for (int b = 0; b < BLOCKS; b++) blocks[b] = (struct block_sum){b % GROUPS, 10 + b, 0.1 * (10 + b)};
    assert_true(groups_agree(blocks, BLOCKS));
    for (int b = 1; b < BLOCKS; b += 2) blocks[b].sum = 0;
    assert_false(groups_agree(blocks, BLOCKS));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(healthy_copies_agree),
        cmocka_unit_test(a_memory_of_the_start_or_one_stuck_group_is_found),
        cmocka_unit_test(frozen_copies_agree_only_if_they_are_equal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
