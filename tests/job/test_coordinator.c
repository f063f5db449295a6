/* Plays whole jobs against a made-up clock. Each run takes a time that the coordinator does not know beforehand. */
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>

#include "job/coordinator.h"

enum { MOST_RANKS = 128, MOST_RUNS = 128, TICKS = 4000 };

struct game {
    struct coordinator coordinator;
    struct settings *settings;
    int node_of[MOST_RANKS];
    double memory[MOST_RANKS];
    double work[MOST_RUNS], left[MOST_RUNS]; /* seconds of one rank */
    double worked[MOST_RANKS];               /* seconds of each rank, without its waiting */
    double now, tick, pause;
    int plans;
};

/* The work of a run is its guess, times a factor of up to `spread` either way. */
static void set_up(struct game *game, const char *name, const char *override, int ranks, double spread)
{
    char path[4096];
    struct error error;
    unsigned short seed[3] = {4, 5, (unsigned short)ranks};
    *game = (struct game){.memory = {INFINITY}};
    (void)snprintf(path, sizeof path, "%s/config/%s", getenv("TERRACE_SOURCE"), name);
    assert_true(settings_read(&game->settings, path, (const char *[]){"output=no/such/place", override}, 1 + !!override,
                              &error));
    struct workload *workload = &game->coordinator.workload;
    assert_true(
        workload_read(workload, game->settings, 0, settings_run_count(game->settings), (struct interrupt){0}, &error));
    game->coordinator.machine = (struct machine){ranks, game->node_of, game->memory, workload_bytes, workload};
    assert_true(coordinator_start(&game->coordinator, &error));
    for (int run = 0; run < workload->count; run++) {
        game->left[run] = game->work[run] = workload->tasks[run].guess * pow(spread, 2 * erand48(seed) - 1);
        game->tick += game->work[run] / ranks / TICKS;
    }
    game->pause = fmax(0.25, 20 * game->tick);
}

static void tear_down(struct game *game)
{
    coordinator_free(&game->coordinator);
    settings_free(game->settings);
}

static void play_tick(struct game *game, struct group_report *group, int first_rank)
{
    const struct plan *plan = &game->coordinator.plan;
    if (group->state == TASK_COMPLETE) group->run = plan->next[group->run];
    const int run = group->run, width = plan->width[run];
    const struct plan_run *shape = &game->coordinator.workload.runs[run];
    const double speed = plan_speedup(shape, width), done = fmin(game->left[run], speed * game->tick);
    const int surfaces = plan_usable_ranks(shape);
    for (int member = 0; member < width; member++) {
        const int held = (member + 1) * surfaces / width - member * surfaces / width;
        game->worked[first_rank + member] += done / speed * held / ceil((double)surfaces / width);
    }
    game->left[run] -= done;
    group->state = game->left[run] > 0 ? TASK_RUNNING : TASK_COMPLETE;
    group->share_left = game->left[run] / game->work[run];
    group->seconds_left = game->left[run] / speed;
    group->is_last = group->state == TASK_COMPLETE && plan->next[run] == PLAN_NONE;
    coordinator_hear(&game->coordinator, group);
}

static void play_plan(struct game *game)
{
    struct coordinator *coordinator = &game->coordinator;
    struct group_report groups[MOST_RANKS] = {0};
    coordinator_plan(coordinator);
    for (int rank = 0; rank < coordinator->machine.ranks; rank++) {
        const struct assignment assignment = coordinator->plan.assignments[rank];
        groups[rank] = (struct group_report){.first_run = assignment.first_run,
                                             .run = assignment.first_run,
                                             .seconds_to_pause = game->pause,
                                             .is_last = assignment.first_run == PLAN_NONE || assignment.member > 0};
    }
    do {
        for (int rank = 0; rank < coordinator->machine.ranks; rank++)
            if (!groups[rank].is_last) play_tick(game, &groups[rank], rank);
        game->now += game->tick;
        coordinator->next_planning = 0; /* It follows the real clock. */
    } while (!coordinator_wants_new_groups(coordinator, game->now));
    game->now += game->plans++ ? game->pause : 0;
}

static void play(struct game *game)
{
    while (workload_count(&game->coordinator.workload, TASK_COMPLETE) < game->coordinator.workload.count)
        play_plan(game);
}

/* The seconds of all ranks that it takes to end each run within that time. Wide groups cost more, as lanes run empty.
 */
static double rank_seconds_within(const struct game *game, double time)
{
    const struct workload *workload = &game->coordinator.workload;
    double sum = 0;
    for (int i = 0; i < workload->count; i++) {
        double least = INFINITY;
        for (int width = 1; width <= game->coordinator.machine.ranks; width++) {
            const double seconds = game->work[i] / plan_speedup(&workload->runs[i], width);
            if (seconds <= time) least = fmin(least, seconds * width);
        }
        sum += least;
    }
    return sum;
}

/* Of a schedule that knows each run's work, and packs them without a gap. */
static double least_time(const struct game *game)
{
    double time = game->tick * TICKS;
    while (rank_seconds_within(game, time) > time * game->coordinator.machine.ranks) time *= 1.01;
    return time;
}

static void the_example_scan_keeps_64_ranks_evenly_busy(void **state)
{
    (void)state;
    enum { RANKS = 64 };
    static struct game game;
    double most = 0, mean = 0;
    set_up(&game, "scan.cfg", NULL, RANKS, 1);
    play(&game);
    for (int rank = 0; rank < RANKS; rank++) {
        most = fmax(most, game.worked[rank]);
        mean += game.worked[rank] / RANKS;
    }
    print_message("the busiest rank has %.2f times the mean work\n", most / mean);
    assert_true(most <= 1.25 * mean);
    tear_down(&game);
}

static void wrong_guesses_cost_little(void **state)
{
    (void)state;
    static struct game game;
    for (int ranks = 2; ranks <= 32; ranks *= 4)
        for (int spread = 1; spread <= 30; spread += 29) {
            set_up(&game, "paper.cfg", NULL, ranks, spread);
            play(&game);
            print_message("%d ranks, guesses off by up to %d times: %d plans, %.2f of the least time\n", ranks, spread,
                          game.plans, game.now / least_time(&game));
            assert_true(game.now < 1.3 * least_time(&game));
            tear_down(&game);
        }
}

static void a_failed_run_is_not_planned_again_and_its_queue_is(void **state)
{
    (void)state;
    static struct game game;
    struct coordinator *coordinator = &game.coordinator;
    set_up(&game, "scan.cfg", NULL, 1, 1);
    coordinator_plan(coordinator);
    coordinator_hear(coordinator,
                     &(struct group_report){.run = 2, .state = TASK_FAILED, .failure = STATUS_USAGE, .is_last = true});
    assert_true(coordinator_wants_new_groups(coordinator, 0));
    coordinator_plan(coordinator);
    assert_int_equal(coordinator->plan.assignments[0].first_run, 3);
    assert_int_equal(coordinator->failure, STATUS_USAGE);
    const struct scan_progress progress = coordinator_progress(coordinator);
    assert_true(progress.runs == 12 && progress.complete == 2 && progress.failed == 1 && progress.running == 0);
    tear_down(&game);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_example_scan_keeps_64_ranks_evenly_busy),
        cmocka_unit_test(wrong_guesses_cost_little),
        cmocka_unit_test(a_failed_run_is_not_planned_again_and_its_queue_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
