#include "support/unit.h"

#include <stdlib.h>

#include "job/plan.h"

enum { MOST_RANKS = 96, MOST_RUNS = 40 };

struct example {
    int count;
    struct plan_run runs[MOST_RUNS];
    double surface_bytes[MOST_RUNS], rank_bytes;
    int node_of[MOST_RANKS];
    double memory[MOST_RANKS];
    struct plan plan;
};

static double bytes_of(void *context, int run, int member, int width)
{
    const struct example *example = context;
    const int surfaces = plan_usable_ranks(&example->runs[run]);
    const int held = (member + 1) * surfaces / width - member * surfaces / width;
    return example->rank_bytes + held * example->surface_bytes[run];
}

static void make(struct example *example, int ranks, int ranks_per_node, double memory)
{
    struct error error;
    for (int rank = 0; rank < ranks; rank++) {
        example->node_of[rank] = rank - rank % ranks_per_node;
        example->memory[rank] = memory;
    }
    const struct machine machine = {ranks, example->node_of, example->memory, bytes_of, example};
    plan_free(&example->plan);
    assert_true(plan_create(&example->plan, example->count, ranks, &error));
    plan_make(&example->plan, example->runs, example->count, &machine);
}

static void assert_widths(struct example *example, const int *widths)
{
    /* NOLINTNEXTLINE(*.CallAndMessage): the analyzer forgets the count */
    for (int run = 0; run < example->count; run++) assert_int_equal(example->plan.width[run], widths[run]);
    plan_free(&example->plan);
    example->plan = (struct plan){0};
}

static void a_run_alone_takes_all_the_ranks_that_it_can_use(void **state)
{
    (void)state;
    struct example example = {.count = 2, .runs = {{0, 1, 1, false}, {5, 2, 4, false}}};
    for (int ranks = 1; ranks < 12; ranks++) {
        make(&example, ranks, ranks, 1);
        assert_widths(&example, (int[]){0, ranks < 8 ? ranks : 8});
    }
}

static void one_rank_takes_the_runs_in_their_order(void **state)
{
    (void)state;
    struct example example = {.count = 4,
                              .runs = {{1, 1, 8, false}, {0, 1, 8, false}, {9, 1, 8, false}, {3, 1, 8, false}}};
    make(&example, 1, 1, 1);
    assert_int_equal(example.plan.assignments[0].first_run, 0);
    assert_memory_equal(example.plan.next, ((int[]){2, PLAN_NONE, 3, PLAN_NONE}), 4 * sizeof(int));
    assert_widths(&example, (int[]){1, 0, 1, 1});
}

static void many_runs_are_queued_on_single_ranks_costliest_first(void **state)
{
    (void)state;
    struct example example = {.count = 4, .runs = {{2, 8, 8, true}, {3, 8, 8, true}, {4, 8, 8, true}, {5, 8, 8, true}}};
    make(&example, 2, 2, 1);
    assert_int_equal(example.plan.assignments[0].first_run, 3);
    assert_int_equal(example.plan.assignments[1].first_run, 2);
    assert_memory_equal(example.plan.next, ((int[]){PLAN_NONE, PLAN_NONE, 1, 0}), 4 * sizeof(int));
    assert_widths(&example, (int[]){1, 1, 1, 1});
}

static void widths_follow_the_work(void **state)
{
    (void)state;
    struct example example = {
        .count = 5,
        .runs = {{8, 16, 1, false}, {4, 16, 1, false}, {2, 16, 1, false}, {1, 16, 1, false}, {1, 16, 1, false}}};
    make(&example, 16, 16, 1);
    assert_widths(&example, (int[]){8, 4, 2, 1, 1});
}

static void ranks_that_the_costliest_run_cannot_use_go_to_the_others(void **state)
{
    (void)state;
    struct example example = {.count = 3, .runs = {{1e12, 1, 2, false}, {1, 1, 4, false}, {1, 1, 4, false}}};
    make(&example, 10, 10, 1);
    assert_widths(&example, (int[]){2, 4, 4});
}

static void whole_copies_are_preferred_to_a_small_gain(void **state)
{
    (void)state;
    struct example example = {.count = 2, .runs = {{16, 16, 8, false}, {0.5, 1, 1, false}}};
    make(&example, 18, 18, 1);
    assert_widths(&example, (int[]){16, 1});
}

static void runs_wait_for_memory_and_the_others_get_their_ranks(void **state)
{
    (void)state;
    struct example example = {
        .count = 3, .runs = {{3, 1, 8, false}, {2, 1, 8, false}, {1, 1, 8, false}}, .surface_bytes = {1, 1, 0.1}};
    make(&example, 8, 8, 10);
    assert_int_equal(example.plan.width[1], 0);
    assert_true(example.plan.width[0] >= 4 && example.plan.width[2] >= 2);
    make(&example, 8, 4, 10);
    assert_true(example.plan.width[0] && example.plan.width[1] && example.plan.width[2]);
    plan_free(&example.plan);
}

static void a_large_run_is_spread_over_nodes_or_takes_fewer_ranks_or_has_no_plan(void **state)
{
    (void)state;
    struct example example = {.count = 1, .runs = {{1, 1, 2, false}}, .surface_bytes = {6}};
    make(&example, 8, 4, 10);
    assert_true(example.plan.assignments[0].first_run == 0 && example.plan.assignments[4].first_run == 0);
    make(&example, 8, 8, 10);
    assert_int_equal(example.plan.groups, 0);
    example.rank_bytes = 3;
    make(&example, 8, 8, 16);
    assert_widths(&example, (int[]){1});
}

/* Each run with a width is in one queue, whose group has that many members; and no node is overfull. */
static void assert_sound(struct example *example, int ranks)
{
    const struct plan *plan = &example->plan;
    double used[MOST_RANKS] = {0};
    int members[MOST_RUNS] = {0}, working = 0, groups = 0;
    for (int rank = 0; rank < ranks; rank++) {
        const struct assignment assignment = plan->assignments[rank];
        double most = 0;
        for (int run = assignment.first_run; run != PLAN_NONE; run = plan->next[run]) {
            assert_int_equal(assignment.member, members[run]++);
            most = fmax(most, bytes_of(example, run, assignment.member, plan->width[run]));
        }
        used[example->node_of[rank]] += most;
        assert_true(used[example->node_of[rank]] <= example->memory[rank]);
        working += assignment.first_run != PLAN_NONE;
        groups += assignment.first_run != PLAN_NONE && assignment.member == 0;
    }
    assert_int_equal(plan->working_ranks, working);
    assert_int_equal(plan->groups, groups);
    for (int run = 0; run < example->count; run++) {
        assert_int_equal(members[run], plan->width[run]);
        assert_in_range(plan->width[run], 0, example->runs[run].work > 0 ? plan_usable_ranks(&example->runs[run]) : 0);
    }
}

static void any_plan_is_sound(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    int waited = 0;
    for (int trial = 0; trial < 3000; trial++) {
        struct example example = {.count = 1 + (int)(nrand48(seed) % MOST_RUNS), .rank_bytes = 1};
        const int ranks = 1 + (int)(nrand48(seed) % MOST_RANKS);
        const bool is_tight = trial % 2;
        int costliest = 0;
        for (int run = 0; run < example.count; run++) {
            example.runs[run] = (struct plan_run){run % 5 == 4 ? 0 : exp(12 * erand48(seed)), 1 << nrand48(seed) % 5,
                                                  1 + (int)(nrand48(seed) % 6), trial % 3 == 0};
            example.surface_bytes[run] = (double)(nrand48(seed) % 10);
            if (example.runs[run].work > example.runs[costliest].work) costliest = run;
        }
        make(&example, ranks, 1 + (int)(nrand48(seed) % 32), is_tight ? 900 : 1e9);
        assert_sound(&example, ranks);
        assert_true(example.plan.width[costliest] > 0);
        for (int run = 0; run < example.count; run++) {
            const bool waits = example.runs[run].work > 0 && example.plan.width[run] == 0;
            assert_true(is_tight || !waits);
            waited += waits;
        }
        plan_free(&example.plan);
    }
    assert_true(waited > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_alone_takes_all_the_ranks_that_it_can_use),
        cmocka_unit_test(one_rank_takes_the_runs_in_their_order),
        cmocka_unit_test(many_runs_are_queued_on_single_ranks_costliest_first),
        cmocka_unit_test(widths_follow_the_work),
        cmocka_unit_test(ranks_that_the_costliest_run_cannot_use_go_to_the_others),
        cmocka_unit_test(whole_copies_are_preferred_to_a_small_gain),
        cmocka_unit_test(runs_wait_for_memory_and_the_others_get_their_ranks),
        cmocka_unit_test(a_large_run_is_spread_over_nodes_or_takes_fewer_ranks_or_has_no_plan),
        cmocka_unit_test(any_plan_is_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
