#include <string.h>

#include "base/simd.h"
#include "support/surfaces.h"
#include "update/kernel.h"

enum { SIZE = 21 };

static const struct model models[] = {
    {.size = SIZE, .eps1 = 0, .tau = 2},
    {.size = SIZE, .eps1 = -1.5, .tau = 2},
    {.size = SIZE, .eps1 = INFINITY, .tau = 2},
    {.size = 16, .eps1 = INFINITY, .tau = 1.1},
    {.size = SIZE, .eps1 = INFINITY, .tau = 2, .substrate = -0.3},
    {.size = SIZE, .eps1 = 0.5, .tau = 1.5, .steps = STEPS_QUADRATIC},
    {.size = SIZE, .eps1 = 1, .tau = 2, .substrate = 0.2, .corrals = true},
    {.size = SIZE, .eps1 = 4, .tau = 2, .steps = STEPS_QUADRATIC, .corrals = true},
    {.size = SIZE, .eps1 = 0, .tau = 2, .fugacity = 1.7},
    {.size = SIZE, .eps1 = INFINITY, .tau = 1.1, .fugacity = 0.6, .lattice = LATTICE_HONEYCOMB},
    {.size = SIZE, .eps1 = 0.2, .tau = 1.1, .steps = STEPS_QUADRATIC, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB},
    {.size = SIZE, .eps1 = 0, .tau = 1.2, .substrate = -0.1, .fugacity = 1.5, .lattice = LATTICE_HONEYCOMB},
};

/* A sampler, with its latest sample and snapshot. */
struct trial {
    const struct model *model;
    enum update update;
    struct sampler *sampler;
    struct error error;
    struct sample last;
    int samples;
    struct snapshot snapshot;
    int8_t east[SIZE * (SIZE + 1)], north[SIZE * (SIZE + 1)];
    int16_t heights[SIZE * SIZE];
};

static void begin(struct trial *trial, const struct model *model, enum update update, double temperature)
{
    *trial = (struct trial){
        .model = model, .update = update, .snapshot = {trial->east, trial->north, trial->heights, {0}, {0}, {0}}};
    assert_true(sampler_create(&trial->sampler, model, update, temperature, &trial->error));
}

static void keep(void *context, const struct sample *sample)
{
    struct trial *trial = context;
    trial->last = *sample;
    trial->samples++;
}

static bool advance(struct trial *trial, uint64_t round)
{
    struct random random = random_stream(7, RANDOM_UPDATE, 0, round);
    return sampler_advance(trial->sampler, 3, &random, (struct sample_sink){keep, trial}, &trial->error) &&
           sampler_save(trial->sampler, &trial->snapshot, &trial->error);
}

static void assert_same_state(const struct trial *a, const struct trial *b)
{
    assert_memory_equal(a->east, b->east, sizeof a->east);
    assert_memory_equal(a->north, b->north, sizeof a->north);
    assert_memory_equal(a->heights, b->heights, sizeof a->heights);
    assert_memory_equal(a->snapshot.worm, b->snapshot.worm, sizeof a->snapshot.worm);
    assert_memory_equal(a->snapshot.counts, b->snapshot.counts, sizeof a->snapshot.counts);
}

static void for_every_update(void (*check)(const struct model *, enum update))
{
    struct error error;
    enum update chosen;
    for (size_t i = 0; i < LENGTH(models); i++)
        for (enum update update = UPDATE_DIRECTED; update < UPDATE_COUNT; update++)
            if (update_choose(&models[i], update, &chosen, &error)) check(&models[i], update);
}

static int flow_from(const struct trial *trial, int x, int y, int direction)
{
    const int size = trial->model->size, to_x = x + step_x[direction], to_y = y + step_y[direction];
    if (!in_lattice(size + 1, to_x, to_y)) return 0;
    const int low_x = to_x < x ? to_x : x, low_y = to_y < y ? to_y : y;
    const int along = direction % 2 ? trial->north[low_y * (size + 1) + low_x] : trial->east[low_y * size + low_x];
    return direction < 2 ? along : -along;
}

/* On the honeycomb. `back` is the edge that the head came by, at its vertex; else -1. */
static double diagonal_cost(const struct trial *trial, int x, int y, int back)
{
    int out[4];
    for (int d = 0; d < 4; d++) out[d] = flow_from(trial, x, y, d) + (d == back);
    const int lower = abs(out[0] + out[3]), upper = abs(out[1] + out[2]);
    return trial->model->lattice == LATTICE_HONEYCOMB ? step_cost(trial->model, lower > upper ? lower : upper) : 0;
}

/* The energy that a swap must use, from the snapshot alone. Also holds a closed surface's flows against its heights. */
static double energy_for_swap(const struct trial *trial)
{
    const struct model *model = trial->model;
    const int32_t *worm = trial->snapshot.worm;
    double energy = 0;
    for (int x = 0; x <= model->size; x++)
        for (int y = 0, height = 0; y <= model->size; y++) {
            height += flow_from(trial, x, y, 0);
            energy += step_cost(model, flow_from(trial, x, y, 0)) + step_cost(model, flow_from(trial, x, y, 1));
            energy += height ? model->substrate : 0;
            energy += diagonal_cost(trial, x, y, worm[0] && x == worm[1] && y == worm[2] ? worm[5] : -1);
            if (trial->update != UPDATE_DIRECTED && trial->update != UPDATE_WORM)
                assert_int_equal(height, height_at(model->size, trial->heights, x, y));
        }
    if (!worm[0] || trial->update != UPDATE_DIRECTED) return energy;
    const struct model linear = {.tau = model->tau, .eps1 = model->eps1};
    const int flow = flow_from(trial, worm[1], worm[2], worm[5]);
    return energy + fmax(0, step_cost(&linear, flow + 1) - step_cost(&linear, flow));
}

static void check_agreement(const struct model *model, enum update update)
{
    struct trial trial;
    begin(&trial, model, update, 2.7);
    for (uint64_t round = 0; round < 150; round++) {
        assert_true(advance(&trial, round));
        assert_near(sampler_offer(trial.sampler).energy, energy_for_swap(&trial), 1e-9);
        assert_true(model->corrals || !has_corral(model, trial.heights));
        const struct sample expected = sample_by_definition(model, trial.heights);
        if (trial.samples) assert_same_sample(&trial.last, &expected);
    }
    assert_true(trial.samples > 20 && trial.last.hsq > 0.05);
    sampler_destroy(trial.sampler);
}

static void heights_flows_and_running_energy_agree(void **state)
{
    (void)state;
    for_every_update(check_agreement);
}

static void assert_same_digits(const struct sample *a, const struct sample *b)
{
    double values[2][VALUE_COUNT];
    sample_values(a, values[0]);
    sample_values(b, values[1]);
    assert_memory_equal(values[0], values[1], sizeof values[0]);
    assert_true(a->energy == b->energy && a->lacks_m == b->lacks_m);
}

/* The copy is made anew from each snapshot, on each instruction set in turn. */
static void check_continuation(const struct model *model, enum update update)
{
    struct trial unbroken, copy;
    begin(&unbroken, model, update, 2.7);
    assert_true(advance(&unbroken, 0));
    for (uint64_t round = 1; round < 60; round++) {
        assert_int_equal(setenv("TERRACE_SIMD", simd_name((enum simd)(round % SIMD_COUNT)), 1), 0);
        begin(&copy, model, update, 2.7);
        assert_true(round % SIMD_COUNT != SIMD_PLAIN || simd_choose() == SIMD_PLAIN);
        assert_int_equal(unsetenv("TERRACE_SIMD"), 0);
        assert_true(sampler_load(copy.sampler, &unbroken.snapshot, &copy.error));
        assert_near(sampler_offer(copy.sampler).energy, sampler_offer(unbroken.sampler).energy, 0);
        if (round % 10 == 0) assert_near(sampler_retune(copy.sampler), sampler_retune(unbroken.sampler), 0);
        assert_true(advance(&unbroken, round) && advance(&copy, round));
        assert_same_state(&copy, &unbroken);
        if (copy.samples) assert_same_digits(&copy.last, &unbroken.last);
        sampler_destroy(copy.sampler);
    }
    sampler_destroy(unbroken.sampler);
}

static void a_snapshot_goes_on_the_same_on_every_instruction_set(void **state)
{
    (void)state;
    for_every_update(check_continuation);
}

static void check_cold(const struct model *model, enum update update)
{
    const double temperatures[] = {0.01, 1e-9};
    for (size_t i = 0; i < LENGTH(temperatures); i++) {
        struct trial trial;
        begin(&trial, model, update, temperatures[i]);
        for (uint64_t round = 0; round < 10; round++) assert_true(advance(&trial, round));
        assert_true(trial.samples > 0);
        assert_near(trial.last.phi, 1, 0);
        sampler_destroy(trial.sampler);
    }
}

static void a_cold_surface_stays_flat(void **state)
{
    (void)state;
    for_every_update(check_cold);
}

static void steps_that_outgrow_their_type_stop_the_run(void **state)
{
    (void)state;
    const struct model model = {.size = 2, .eps1 = -1.99, .tau = 2};
    const enum update updates[] = {UPDATE_DIRECTED, UPDATE_WORM, UPDATE_LOCAL, UPDATE_SUBSTRATE};
    for (size_t i = 0; i < LENGTH(updates); i++) {
        struct trial trial;
        uint64_t round = 0;
        begin(&trial, &model, updates[i], 1000);
        for (; advance(&trial, round); round++) {
            assert_true(round < 1000000);
            assert_near(sampler_offer(trial.sampler).energy, energy_for_swap(&trial), 1e-9);
        }
        assert_non_null(strstr(trial.error.message, "at T = 1000: the surface has grown a step above 126"));
        sampler_destroy(trial.sampler);
    }
}

static void a_snapshot_that_is_no_state_is_refused(void **state)
{
    (void)state;
    const int middle = SIZE * SIZE / 2;
    for (int damage = 0; damage < 7; damage++) {
        struct trial trial;
        begin(&trial, &models[damage == 6 ? 2 : 0], UPDATE_DIRECTED, 2);
        assert_true(sampler_save(trial.sampler, &trial.snapshot, &trial.error));
        assert_true(sampler_load(trial.sampler, &trial.snapshot, &trial.error));
        trial.east[middle] = (int8_t)(damage == 0);
        trial.heights[middle] = (const int16_t[]){0, -1, 256, 0, 0, 0, 2}[damage];
        trial.snapshot.worm[0] = damage == 3;
        trial.snapshot.worm[1] = (const int32_t[]){0, 0, 0, 5, SIZE + 1, 0, 0}[damage];
        trial.snapshot.counts[0] = damage == 5 ? -1 : 1;
        assert_false(sampler_load(trial.sampler, &trial.snapshot, &trial.error));
        sampler_destroy(trial.sampler);
    }
}

static void a_round_lasts_what_the_update_can_do(void **state)
{
    (void)state;
    assert_near(sampler_round_sweeps(&models[2], UPDATE_WOLFF, 0.01), 1, 0);
    assert_near(sampler_round_sweeps(&models[2], UPDATE_LOCAL, 2.4), 2, 0);
    assert_near(sampler_round_sweeps(&models[2], UPDATE_DIRECTED, 1e-6), 1.0 / (SIZE * SIZE), 0);
    assert_near(sampler_round_sweeps(&models[3], UPDATE_WORM, 0.25), 0.25, 0);
}

static void near_the_critical_point_only_a_large_scalar_worm_gets_a_weight_on_distance(void **state)
{
    (void)state;
    for (int size = 127; size <= 128; size++)
        for (int scalar = 0; scalar < 2; scalar++) {
            struct sampler *sampler;
            struct error error;
            struct random random = random_stream(1, RANDOM_UPDATE, 0, 0);
            assert_true(
                sampler_create(&sampler, &(struct model){.size = size, .tau = 2}, UPDATE_DIRECTED, 2.15, &error));
            if (scalar) sampler_stay_scalar(sampler);
            /* Too short for a sample, as the first stages are on a large lattice. */
            assert_true(sampler_advance(sampler, 0.001, &random, (struct sample_sink){0}, &error));
            assert_near(sampler_retune(sampler), 1, 0);
            assert_int_equal(sampler_offer(sampler).bias > 0, scalar && size == 128);
            sampler_destroy(sampler);
        }
}

static void a_stage_that_one_worm_fills_does_not_make_every_closure_a_sample(void **state)
{
    (void)state;
    enum { LARGE = 400 };
    struct sampler *sampler;
    struct error error;
    assert_true(sampler_create(&sampler, &(struct model){.size = LARGE, .tau = 2}, UPDATE_DIRECTED, 2.17, &error));
    const int64_t before = sampler->counts[COUNT_MEASURE_EVERY];
    sampler->counts[TALLY_MOVES] = (int64_t)8 * LARGE * LARGE;
    sampler->counts[TALLY_CLOSURES] = 1;
    assert_near(sampler_retune(sampler), 1, 0);
    assert_in_range(sampler->counts[COUNT_MEASURE_EVERY], before / 8, before / 2);
    sampler_destroy(sampler);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heights_flows_and_running_energy_agree),
        cmocka_unit_test(a_snapshot_goes_on_the_same_on_every_instruction_set),
        cmocka_unit_test(a_round_lasts_what_the_update_can_do),
        cmocka_unit_test(near_the_critical_point_only_a_large_scalar_worm_gets_a_weight_on_distance),
        cmocka_unit_test(a_stage_that_one_worm_fills_does_not_make_every_closure_a_sample),
        cmocka_unit_test(a_cold_surface_stays_flat),
        cmocka_unit_test(steps_that_outgrow_their_type_stop_the_run),
        cmocka_unit_test(a_snapshot_that_is_no_state_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
