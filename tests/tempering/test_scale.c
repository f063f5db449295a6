/* The arithmetic behind many ranks, at counts that no test can start. */
#include <stdlib.h>
#include <string.h>

#include "parallel/tree.h"
#include "store/save_plan.h"
#include "support/unit.h"
#include "tempering/checkpoint_interval.h"
#include "tempering/lead.h"
#include "tempering/pooling.h"
#include "tempering/simulation.h"

enum { RANKS = 16384 };

static void read_run(struct run_settings *run, const char *override)
{
    struct settings *settings;
    struct error error;
    assert_true(settings_parse(&settings,
                               "model = { size = 199; eps1 = 0; }; ladder = { around = 2.1685; count = 16; };"
                               "run = { sweeps = 1e9; copies = 65536; }; output = \"here\";",
                               &override, !!override, &error));
    settings_run(settings, 0, run);
    settings_free(settings);
}

static void each_rank_is_the_child_of_its_parent(void **state)
{
    (void)state;
    int children = 0;
    for (int rank = 0; rank < RANKS; rank++)
        for (int i = 0; i < tree_children(rank, RANKS); i++) {
            assert_int_equal(tree_first_child(rank) + i, ++children);
            assert_int_equal(tree_parent(children), rank);
        }
    assert_int_equal(children, RANKS - 1);
    assert_int_equal(tree_depth(33), 1);
    assert_int_equal(tree_depth(RANKS), 3);
}

static void a_rank_runs_ahead_so_far_and_no_further(void **state)
{
    (void)state;
    const struct comm comm = {.size = RANKS};
    struct lead lead = {.survey.comm = &comm, .most_seconds = 4, .meeting = 1000, .slowest_seconds_per_round = 0.125};
    assert_int_equal(lead_claim(&lead, 20), 20);
    assert_int_equal(lead_claim(&lead, 20), 12);
    assert_int_equal(lead_claim(&lead, 20), 0);
    lead.lowest = 30;
    lead.slowest_seconds_per_round = 60;
    assert_int_equal(lead_claim(&lead, 20), 4);
    lead.lowest = 36;
    lead.phase = LEAD_CLOSING;
    assert_int_equal(lead_claim(&lead, 20), 0);
    lead.phase = LEAD_AGREED;
    lead.meeting = 45;
    assert_int_equal(lead_claim(&lead, 20), 9);
}

static void saving_takes_three_percent_unless_the_user_says_otherwise(void **state)
{
    (void)state;
    static struct run_settings run;
    read_run(&run, NULL);
    assert_true(checkpoint_interval(&run, 10) == 600);
    assert_true(fabs(200 / (200 + checkpoint_interval(&run, 200)) - 0.03) < 1e-12);
    char *text = run_settings_text(&run);
    assert_null(strstr(text, "checkpoint"));
    free(text);
    read_run(&run, "checkpoint.every=600");
    assert_true(checkpoint_interval(&run, 200) == 600);
}

static void a_checkpoint_is_compressed_where_that_is_cheap(void **state)
{
    (void)state;
    static struct run_header header;
    read_run(&header.settings, NULL);
    header.next_round = 1;
    static const struct {
        int copies, ranks;
        enum storage storage;
        int ranks_per_writer;
    } cases[] = {{65536, 8, STORED_COMPRESSED, 1},
                 {256, 256, STORED_COMPRESSED, 1},
                 {256, 257, STORED_PLAIN, 8},
                 {512, 128, STORED_PLAIN, 7},
                 {65536, RANKS, STORED_PLAIN, 14}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        header.live_copies = header.progress.copies = cases[i].copies;
        const struct save_plan plan = save_plan_of(&header, cases[i].ranks);
        assert_int_equal(plan.storage, cases[i].storage);
        assert_int_equal(plan.ranks_per_writer, cases[i].ranks_per_writer);
    }
}

/* Rank 0 has the most to do: for each of its 64 surfaces, one sum from each level of the tree. */
static void no_rank_takes_much_for_the_others(void **state)
{
    (void)state;
    static struct run_settings run;
    read_run(&run, NULL);
    for (int rank = 0; rank < RANKS; rank += rank < 64 ? 1 : 61) {
        assert_true(pooling_plan_of(run.copies, 16, rank, RANKS, NULL).slots <= 64 * 13 + 12 * 16);
        const size_t more = simulation_saving_memory(&run, RANKS) + simulation_memory(&run, rank, RANKS) -
                            local_replicas_memory(&run, rank, RANKS);
        assert_in_range(more, 12e6, 50e6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rank_is_the_child_of_its_parent),
        cmocka_unit_test(a_rank_runs_ahead_so_far_and_no_further),
        cmocka_unit_test(saving_takes_three_percent_unless_the_user_says_otherwise),
        cmocka_unit_test(a_checkpoint_is_compressed_where_that_is_cheap),
        cmocka_unit_test(no_rank_takes_much_for_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
