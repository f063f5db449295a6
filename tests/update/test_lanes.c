/* The vector lanes against the plain step, and a batch against one sampler after another. */
#include <string.h>

#include "support/heads.h"
#include "update/batch.h"
#include "update/lanes/lanes.h"

/* A surface, and a digest of the samples that it has given. */
struct surface {
    struct batch_task task;
    struct directed_round round;
    uint64_t digest, name, rounds;
};

static void absorb_sample(void *context, const struct sample *sample)
{
    struct surface *surface = context;
    double values[VALUE_COUNT + 1] = {[VALUE_COUNT] = sample->energy};
    sample_values(sample, values);
    for (size_t i = 0; i < LENGTH(values); i++)
        surface->digest =
            (surface->digest ^ (isnan(values[i]) ? 1 : (uint64_t)llrint(values[i] * 0x1p40))) * 0x100000001b3;
}

/* Surface i is at the temperature `coldest` + `spacing` * (i mod 4). */
struct lanes_case {
    struct model model;
    double coldest, spacing;
    int surfaces;
    double least_share; /* of the steps that the lanes must take themselves */
};

enum { TEMPERATURES = 4 };

static double temperature_of(const struct lanes_case *the_case, int surface)
{
    return the_case->coldest + the_case->spacing * (surface % TEMPERATURES);
}

/* On a large torus, a step winds along the seam and weaves across it in every row. A walk along that step crosses the
 * seam more often than a lane can count. */
static void weave(struct sampler *sampler)
{
    const int size = sampler->model.size, reach = 20;
    int16_t *heights = zeroed((size_t)size * (size_t)size, sizeof *heights);
    struct error error;
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) heights[y * size + x] = (int16_t)(y % 2 ? 1 + (x >= size - reach) : x >= reach);
    assert_true(sampler_load_surface(sampler, heights, (int32_t[]){1, 0}, &error));
    free(heights);
}

static struct surface *surfaces_create(const struct lanes_case *the_case)
{
    struct surface *surfaces = zeroed((size_t)the_case->surfaces, sizeof *surfaces);
    struct error error;
    for (int i = 0; i < the_case->surfaces; i++) {
        struct batch_task *task = &surfaces[i].task;
        assert_true(
            sampler_create(&task->sampler, &the_case->model, UPDATE_DIRECTED, temperature_of(the_case, i), &error));
        if (task->sampler->grid.is_periodic && the_case->model.size > 100) weave(task->sampler);
        task->sink = (struct sample_sink){absorb_sample, &surfaces[i]};
        surfaces[i].name = (uint64_t)i;
    }
    return surfaces;
}

static void surfaces_free(struct surface *surfaces, int count)
{
    for (int i = 0; i < count; i++) sampler_destroy(surfaces[i].task.sampler);
    free(surfaces);
}

/* Rounds of 1 to 2^14 steps, so that surfaces are compared after single steps, and in every state of a lane. */
static void plan_round(struct surface *surface)
{
    struct batch_task *task = &surface->task;
    task->random = random_stream(3, RANDOM_UPDATE, surface->name, surface->rounds++);
    const int steps = 1 + random_below(&task->random, 1 << random_below(&task->random, 15));
    task->sweeps = steps / (double)model_sites(&task->sampler->model);
}

static void begin_round(struct surface *surface, struct head_rules *rules, struct error *error)
{
    struct batch_task *task = &surface->task;
    plan_round(surface);
    const struct round_plan plan = round_plan_begin(task->sampler, task->sweeps, &task->random, task->sink, error);
    directed_begin(&surface->round, task->sampler, &plan, rules);
}

/* Takes plain steps until so many are left. */
static void step_plainly(struct directed_round *round, int64_t left)
{
    while (draws_left(&round->draws) > left && draws_ready(&round->draws)) {
        head_step(&round->head, round->draws.made[round->draws.next++]);
        assert_false(round->head.outgrown);
        assert_true(round->head.worm->ends.open || open_worm_closed(round->sampler, &round->plan));
    }
}

static void assert_same_surface(const struct surface *a, const struct surface *b)
{
    const struct sampler *first = a->task.sampler, *second = b->task.sampler;
    const struct worm_state *one = first->replica, *other = second->replica;
    const struct arrows these = open_worm_arrows(first), those = open_worm_arrows(second);
    assert_int_equal(one->ends.open, other->ends.open);
    assert_true(same_point(one->ends.head, other->ends.head));
    assert_true(same_point(one->ends.tail, other->ends.tail));
    if (one->ends.open || !model_weighs_vertices(&first->model)) assert_int_equal(one->ends.edge, other->ends.edge);
    assert_memory_equal(&one->terms, &other->terms, sizeof one->terms);
    assert_int_equal(memcmp(these.flows, those.flows, arrows_bytes(&first->grid)), 0);
    assert_int_equal(
        memcmp(open_worm_measured(first), open_worm_measured(second), surface_defining_flows(&first->grid)), 0);
    assert_memory_equal(first->counts, second->counts, sizeof first->counts);
    assert_memory_equal(&a->task.random, &b->task.random, sizeof a->task.random);
    assert_int_equal(a->digest, b->digest);
}

static void assert_lanes_take_plain_steps(const struct lanes_case *the_case, enum simd simd)
{
    enum { ROUNDS = 600 };
    const int count = the_case->surfaces;
    struct surface *fast = surfaces_create(the_case), *plain = surfaces_create(the_case);
    struct head_rules *rules = zeroed(TEMPERATURES, sizeof *rules);
    struct lanes *lanes = lanes_create(&the_case->model, simd, count);
    struct error error;
    struct lanes_share *shares = zeroed(TEMPERATURES, sizeof *shares);
    double steps = 0, in_lanes = 0;
    assert_non_null(lanes);
    const int two_vectors = simd == SIMD_AVX512 ? 128 : 64;
    assert_int_equal(lanes_capacity(&the_case->model, simd, count), count < two_vectors ? count : two_vectors);
    for (int i = 0; i < TEMPERATURES; i++) {
        head_rules_init(&rules[i], &the_case->model, temperature_of(the_case, i), BALANCE_GLOBAL);
        lanes_share_init(&shares[i], &rules[i], INFINITY);
    }
    for (int begun = 0, i = 0; begun < ROUNDS || lanes_busy(lanes); begun++) {
        if (begun < ROUNDS) {
            i = begun < count ? begun : i;
            begin_round(&fast[i], &rules[i % TEMPERATURES], &error);
            begin_round(&plain[i], &rules[i % TEMPERATURES], &error);
        }
        if (begun >= ROUNDS || lanes_enter(lanes, &fast[i].round, &shares[i % TEMPERATURES])) {
            struct directed_round *round;
            if (begun + 1 < count) continue;
            if (begun % 50 == 0) lanes_evict(lanes);
            assert_true(lanes_run(lanes, &round));
            for (i = 0; round != &fast[i].round;) i++;
        }
        steps += (double)fast[i].round.plan.moves;
        in_lanes += (double)(fast[i].round.plan.moves - draws_left(&fast[i].round.draws));
        step_plainly(&plain[i].round, draws_left(&fast[i].round.draws));
        assert_same_surface(&fast[i], &plain[i]);
        step_plainly(&fast[i].round, 0);
        step_plainly(&plain[i].round, 0);
    }
    assert_true(in_lanes >= the_case->least_share * steps);
    assert_true(the_case->least_share > 0.5 || in_lanes < 0.9 * steps);
    lanes_destroy(lanes);
    free(rules);
    free(shares);
    surfaces_free(fast, count);
    surfaces_free(plain, count);
}

static void hold_to_plain_steps(enum simd simd)
{
    /* Where the least share is small, flows outgrow the cells. */
    const struct lanes_case cases[] = {
        {{.size = 1, .eps1 = -1, .tau = 2}, 1, 0.5, 3, 0.7},
        {{.size = 4, .eps1 = -1.8, .tau = 2}, 2, 0.7, 40, 0.01},
        {{.size = 3, .eps1 = 0, .tau = 2}, 0.2, 0.8, 128, 0.7},
        {{.size = 12, .eps1 = 0, .tau = 2}, 4, 2, 17, 0.01},
        {{.size = 30, .eps1 = 0, .tau = 2}, 2.1, 0.1, 33, 0.9},
        {{.size = 18, .eps1 = INFINITY, .tau = 2}, 2, 1, 20, 0.9},
        {{.size = 65, .eps1 = -1, .tau = 2}, 2.1, 0.05, 18, 0.7},
        {{.size = 47, .eps1 = 2, .tau = 2}, 2.3, 0.1, 18, 0.9},
        {{.size = 250, .eps1 = 0, .tau = 2}, 2.1, 0.1, 5, 0.9},
        {{.size = 271, .eps1 = 1, .tau = 2}, 2.2, 0.1, 9, 0.9},
        {{.size = 7, .eps1 = 0, .tau = 2}, 2, 0.2, 128, 0.9},
        {{.size = 16, .eps1 = 0, .tau = 2, .corrals = true}, 2, 0.2, 48, 0.9},
        {{.size = 33, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true}, 3, 3, 40, 0.9},
        {{.size = 11, .eps1 = 0.5, .tau = 2, .steps = STEPS_QUADRATIC}, 2.2, 0.6, 40, 0.9},
        {{.size = 6, .eps1 = 1, .tau = 2, .steps = STEPS_QUADRATIC, .fugacity = 1.4}, 2.2, 0.6, 20, 0.9},
        {{.size = 5, .eps1 = 2, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true, .lattice = LATTICE_HONEYCOMB},
         5,
         2,
         20,
         0.9},
        {{.size = 16, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true, .boundary = BOUNDARY_PERIODIC},
         3,
         3,
         40,
         0.9},
        {{.size = 21, .eps1 = 0, .tau = 2, .fugacity = 1.4}, 2.1, 0.1, 40, 0.9},
        {{.size = 5, .eps1 = -1.5, .tau = 2, .fugacity = 0.4}, 2, 0.7, 20, 0.1},
        {{.size = 2, .eps1 = 0, .tau = 2, .lattice = LATTICE_HONEYCOMB}, 2, 0.7, 5, 0.6},
        {{.size = 9, .eps1 = -1, .tau = 2, .fugacity = 1.6, .lattice = LATTICE_HONEYCOMB}, 3, 0.3, 70, 0.6},
        {{.size = 24, .eps1 = INFINITY, .tau = 2, .fugacity = 0.5, .lattice = LATTICE_HONEYCOMB}, 3.3, 0.5, 36, 0.9},
        {{.size = 14, .eps1 = 1, .tau = 2, .corrals = true, .lattice = LATTICE_HONEYCOMB}, 3, 0.5, 20, 0.9},
        {{.size = 260, .eps1 = 2, .tau = 2, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB}, 3.9, 0.1, 6, 0.9},
        {{.size = 3, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 1.5, 0.5, 128, 0.7},
        {{.size = 8, .eps1 = INFINITY, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.2, 1, 70, 0.9},
        {{.size = 31, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.15, 0.1, 20, 0.9},
        {{.size = 6, .eps1 = 0, .tau = 2, .corrals = true, .boundary = BOUNDARY_PERIODIC}, 2, 0.2, 40, 0.9},
        {{.size = 7, .eps1 = 1, .tau = 2, .fugacity = 1.5, .boundary = BOUNDARY_PERIODIC}, 2.2, 0.3, 33, 0.9},
        {{.size = 4, .eps1 = 0, .tau = 2, .lattice = LATTICE_HONEYCOMB, .boundary = BOUNDARY_PERIODIC},
         3.4,
         0.4,
         66,
         0.6},
        {{.size = 13,
          .eps1 = INFINITY,
          .tau = 2,
          .fugacity = 0.5,
          .lattice = LATTICE_HONEYCOMB,
          .boundary = BOUNDARY_PERIODIC},
         3.4,
         1,
         36,
         0.9},
        {{.size = 250, .eps1 = 0, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.2, 0.1, 5, 0.9},
        {{.size = 252, .eps1 = 1, .tau = 2, .boundary = BOUNDARY_PERIODIC}, 2.3, 0.1, 5, 0.9},
        {{.size = 255,
          .eps1 = 2,
          .tau = 2,
          .fugacity = 1.5,
          .lattice = LATTICE_HONEYCOMB,
          .boundary = BOUNDARY_PERIODIC},
         4.2,
         0.1,
         5,
         0.9},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct lanes_case the_case = cases[i];
        /* With fewer, the lanes would leave the work to the narrower vectors. */
        if (simd == SIMD_AVX512 && the_case.surfaces < 100) the_case.surfaces = 100;
#ifdef EMULATED
        emulated_calls = 0;
        assert_lanes_take_plain_steps(&the_case, simd);
        assert_true(emulated_calls > 0);
#else
        assert_lanes_take_plain_steps(&the_case, simd);
#endif
    }
}

/* A step that has none is still right, so only this test sees the loss. */
static void nearly_all_draws_near_a_critical_point_have_a_short_one(void **state)
{
    (void)state;
    const double points[][2] = {{-1.5, 2.01}, {-1, 2.0877}, {0, 2.1692}, {2, 2.2306}, {8, 2.267}, {INFINITY, 2.269}};
    struct head_rules *exact = zeroed(1, sizeof *exact);
    for (size_t i = 0; i < LENGTH(points); i++) {
        struct short_rules rules;
        head_rules_init(exact, &(struct model){.size = 9, .eps1 = points[i][0], .tau = 2}, points[i][1],
                        BALANCE_GLOBAL);
        short_rules_init(&rules, exact);
        int served = 0;
        for (int k = 0; k <= rules.limit_count; k++)
            if (rules.of_interval[k] != NO_SHORT_DRAW)
                served +=
                    (k < rules.limit_count ? rules.limits[k] : DRAW_LEADING_VALUES) - (k ? rules.limits[k - 1] + 1 : 0);
        assert_true(served > 0.98 * DRAW_LEADING_VALUES);
    }
    free(exact);
}

static void the_avx2_lanes_take_the_plain_steps(void **state)
{
    (void)state;
    if (simd_choose() < SIMD_AVX2) skip();
    hold_to_plain_steps(SIMD_AVX2);
}

static void the_avx512_lanes_take_the_plain_steps(void **state)
{
    (void)state;
#ifdef EMULATED
    if (!HAVE_SIMDE || simd_choose() < SIMD_AVX2) {
        print_message("# The emulation needs AVX2, and SIMDe when it is built (Debian: libsimde-dev)\n");
        skip();
    }
#endif
    hold_to_plain_steps(SIMD_AVX512);
}

/* Pairs of surfaces that swap after each round, as a ladder's do. */
struct pairs {
    struct batch *batch;
    struct surface *surfaces;
    bool *waits;
    uint64_t rounds;
};

static void submit(struct pairs *pairs, size_t surface)
{
    plan_round(&pairs->surfaces[surface]);
    batch_submit(pairs->batch, &pairs->surfaces[surface].task);
}

static void swap_and_resubmit(void *context, struct batch_task *task)
{
    struct pairs *pairs = context;
    const size_t own = (size_t)((struct surface *)task - pairs->surfaces), other = own ^ 1;
    pairs->waits[own / 2] = !pairs->waits[own / 2];
    if (pairs->waits[own / 2]) return;
    sampler_exchange(task->sampler, pairs->surfaces[other].task.sampler);
    if (pairs->surfaces[own].rounds == pairs->rounds) return;
    submit(pairs, own);
    submit(pairs, other);
}

static void advance_one_by_one(struct surface *surfaces, int count, uint64_t rounds)
{
    struct error error;
    for (int i = 0; i < count; i += 2)
        while (surfaces[i].rounds < rounds) {
            for (struct surface *surface = &surfaces[i]; surface < &surfaces[i + 2]; surface++) {
                struct batch_task *task = &surface->task;
                plan_round(surface);
                assert_true(sampler_advance(task->sampler, task->sweeps, &task->random, task->sink, &error));
            }
            sampler_exchange(surfaces[i].task.sampler, surfaces[i + 1].task.sampler);
        }
}

static void assert_batch_is_one_by_one(const struct lanes_case *the_case)
{
    const int count = the_case->surfaces;
    struct surface *alone = surfaces_create(the_case);
    struct pairs pairs = {.surfaces = surfaces_create(the_case), .waits = zeroed((size_t)count, sizeof(bool))};
    struct error error;
    assert_true(batch_create(&pairs.batch, &the_case->model, UPDATE_DIRECTED, count, &error));
    for (int stage = 0; stage < 4; stage++) {
        pairs.rounds += 1 + 200 / (uint64_t)count;
        for (int i = 0; i < count; i++) submit(&pairs, (size_t)i);
        assert_true(batch_run(pairs.batch, swap_and_resubmit, &pairs, &error));
        advance_one_by_one(alone, count, pairs.rounds);
        for (int i = 0; i < count; i++) {
            assert_same_surface(&pairs.surfaces[i], &alone[i]);
            assert_near(sampler_retune(pairs.surfaces[i].task.sampler), sampler_retune(alone[i].task.sampler), 0);
            sampler_set_temperature(alone[i].task.sampler, temperature_of(the_case, i) + 0.01 * stage);
            sampler_set_temperature(pairs.surfaces[i].task.sampler, alone[i].task.sampler->temperature);
        }
    }
    batch_destroy(pairs.batch);
    free(pairs.waits);
    surfaces_free(pairs.surfaces, count);
    surfaces_free(alone, count);
}

static void a_batch_gives_what_one_sampler_after_another_would(void **state)
{
    (void)state;
    const struct lanes_case cases[] = {
        {{.size = 9, .eps1 = 0, .tau = 2}, 1, 0.5, 300, 0},
        {{.size = 24, .eps1 = -1.5, .tau = 2}, 1.8, 0.7, 12, 0},
        {{.size = 8, .eps1 = 0, .tau = 2}, 2, 0.1, 2, 0},
        {{.size = 8, .eps1 = 1, .tau = 2, .steps = STEPS_QUADRATIC}, 2, 0.5, 20, 0},
    };
    const char *const settings[] = {"auto", "always", "never"};
    for (size_t i = 0; i < LENGTH(cases) * LENGTH(settings); i++) {
        assert_int_equal(setenv("TERRACE_LANES", settings[i % LENGTH(settings)], 1), 0);
        assert_batch_is_one_by_one(&cases[i / LENGTH(settings)]);
    }
    assert_int_equal(unsetenv("TERRACE_LANES"), 0);
}

static void resubmit(void *batch, struct batch_task *task)
{
    assert_true(((struct surface *)task)->rounds < 100000);
    plan_round((struct surface *)task);
    batch_submit(batch, task);
}

static void a_step_that_outgrows_its_type_stops_a_batch(void **state)
{
    (void)state;
    const struct lanes_case the_case = {{.size = 2, .eps1 = -1.99, .tau = 2}, 1000, 0, 20, 0};
    struct surface *surfaces = surfaces_create(&the_case);
    struct batch *batch;
    struct error error;
    assert_true(batch_create(&batch, &the_case.model, UPDATE_DIRECTED, the_case.surfaces, &error));
    for (int i = 0; i < the_case.surfaces; i++) resubmit(batch, &surfaces[i].task);
    assert_false(batch_run(batch, resubmit, batch, &error));
    assert_non_null(strstr(error.message, "at T = 1000: the surface has grown a step above 126"));
    assert_true(batch_run(batch, resubmit, batch, &error)); /* nothing is left in it */
    batch_destroy(batch);
    surfaces_free(surfaces, the_case.surfaces);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nearly_all_draws_near_a_critical_point_have_a_short_one),
        cmocka_unit_test(the_avx2_lanes_take_the_plain_steps),
        cmocka_unit_test(the_avx512_lanes_take_the_plain_steps),
        cmocka_unit_test(a_batch_gives_what_one_sampler_after_another_would),
        cmocka_unit_test(a_step_that_outgrows_its_type_stops_a_batch),
    };
#ifdef EMULATED
    cmocka_set_test_filter("the_avx512_*");
#else
    if (simd_choose() < SIMD_AVX512) {
        print_message("# This processor has no AVX-512, so those lanes are left to test_emulated_lanes\n");
        cmocka_set_skip_filter("the_avx512_*");
    }
#endif
    return cmocka_run_group_tests(tests, NULL, NULL);
}
