#include "model/measure.h"
#include "model/validity.h"
#include "model/vertex.h"
#include "support/surfaces.h"

/* One surface in the plain layout, and as heights and flows on the grid. */
struct laid_out {
    struct grid grid;
    int16_t *plain, *heights;
    int8_t *flows;
};

/* A pyramid of this slope with noise from 0 to `noise` on it. */
static struct laid_out lay_out(const struct model *model, int slope, int noise, struct random *random)
{
    const struct grid grid = grid_of(model);
    const int size = model->size;
    const struct laid_out surface = {grid, zeroed((size_t)size * (size_t)size, sizeof(int16_t)),
                                     zeroed((size_t)grid.cells, sizeof(int16_t)), zeroed((size_t)grid.cells, 2)};
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) {
            const int from_rim = (int)fmin(fmin(x, size - 1 - x), fmin(y, size - 1 - y));
            surface.plain[y * size + x] = surface.heights[grid_at(&grid, x, y)] =
                (int16_t)(slope * from_rim + random_below(random, noise + 1));
        }
    surface_flows_from_heights(&grid, surface.heights, grid_vertices(&grid), surface.flows);
    return surface;
}

static void laid_out_free(const struct laid_out *surface)
{
    free(surface->plain);
    free(surface->heights);
    free(surface->flows);
}

static void assert_site_sums_right(const struct model *model, const struct laid_out *surface, enum simd simd)
{
    const struct energy_terms steps = surface_step_terms(&surface->grid, surface->flows, model->steps);
    const struct sample expected = sample_by_definition(model, surface->plain);
    struct site_sums site_sums[2];
    struct error error;
    assert_true(measure_flows(&site_sums[0], model, &surface->grid, surface->flows, steps, simd, &error));
    assert_true(measure_heights(&site_sums[1], model, &surface->grid, surface->heights, simd, &error));
    for (int i = 0; i < 2; i++) {
        const struct sample sample = site_sums_sample(&site_sums[i], model);
        assert_same_sample(&sample, &expected);
    }
    const struct energy_terms diagonals = vertex_diagonal_terms(model, &surface->grid, surface->flows, simd);
    assert_int_equal(steps.length + diagonals.length, site_sums[1].terms.length);
    assert_int_equal(steps.excess + diagonals.excess, site_sums[1].terms.excess);
}

static void every_observable_follows_its_definition(void **state)
{
    (void)state;
    const int sizes[] = {1, 2, 7, 30, 31, 64, 254}, slopes[] = {0, 1, -2, 100, -100};
    struct random random = random_stream(3, RANDOM_UPDATE, 0, 0);
    for (size_t i = 0; i < LENGTH(sizes) * LENGTH(slopes); i++) {
        const struct model model = {.size = sizes[i % LENGTH(sizes)],
                                    .lattice = i % 3 ? LATTICE_SQUARE : LATTICE_HONEYCOMB,
                                    .eps1 = 0.7,
                                    .tau = 1.3,
                                    .substrate = -0.4,
                                    .steps = i % 2 ? STEPS_QUADRATIC : STEPS_LINEAR,
                                    .corrals = true};
        const struct laid_out surface = lay_out(&model, slopes[i / LENGTH(sizes)], 9, &random);
        for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++) assert_site_sums_right(&model, &surface, simd);
        laid_out_free(&surface);
    }
}

static void heights_that_would_wrap_are_an_error(void **state)
{
    (void)state;
    struct random random = random_stream(4, RANDOM_UPDATE, 0, 0);
    const struct laid_out surface = lay_out(&(struct model){.size = 601}, 120, 0, &random);
    const struct model model = {.size = 601, .tau = 2};
    struct site_sums site_sums;
    struct error error;
    assert_false(measure_flows(&site_sums, &model, &surface.grid, surface.flows, (struct energy_terms){0},
                               simd_choose(), &error));
    assert_false(measure_heights(&site_sums, &model, &surface.grid, surface.heights, simd_choose(), &error));
    assert_false(surface_heights_from_flows(&surface.grid, surface.flows, surface.heights, &error));
    laid_out_free(&surface);
}

static void the_check_finds_exactly_the_surfaces_with_corrals(void **state)
{
    (void)state;
    struct random random = random_stream(5, RANDOM_UPDATE, 0, 0);
    int corrals = 0;
    for (int i = 0; i < 8000; i++) {
        const struct model model = {
            .size = 3 + i % 4, .tau = 2, .lattice = i / 8 % 2 ? LATTICE_HONEYCOMB : LATTICE_SQUARE};
        const struct laid_out surface = lay_out(&model, i / 4 % 2, 2, &random);
        const bool corral = has_corral(&model, surface.plain);
        struct error error;
        assert_int_equal(surface_check(&model, surface.flows, (struct point){0}, (struct point){0}, &error), !corral);
        corrals += corral;
        laid_out_free(&surface);
    }
    assert_in_range(corrals, 1000, 7000);
}

/* Random heights, with each corral filled up to where it would overflow. */
static void fill_randomly(const struct model *model, struct laid_out *surface, struct random *random)
{
    const int size = model->size, levels = 2 + random_below(random, 4);
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) {
            surface->plain[y * size + x] = (int16_t)random_below(random, levels);
            surface->heights[grid_at(&surface->grid, x, y)] = (int16_t)levels;
        }
    for (bool sinking = true; sinking;) {
        sinking = false;
        for (int y = 0; y < size; y++)
            for (int x = 0; x < size; x++)
                for (int d = 0; d < neighbours_on(model->lattice); d++) {
                    int16_t *water = &surface->heights[grid_at(&surface->grid, x, y)];
                    const int16_t beside = water[step_y[d] * surface->grid.stride + step_x[d]],
                                  ground = surface->plain[y * size + x];
                    if (beside >= *water || ground >= *water) continue;
                    *water = (int16_t)(beside > ground ? beside : ground);
                    sinking = true;
                }
    }
    for (int site = 0; site < size * size; site++)
        surface->plain[site] = surface->heights[grid_at(&surface->grid, site % size, site / size)];
    surface_flows_from_heights(&surface->grid, surface->heights, grid_vertices(&surface->grid), surface->flows);
}

static int all_turning(const struct laid_out *surface)
{
    int turning = 0;
    for (int y = 0; y <= surface->grid.size; y++)
        for (int x = 0; x <= surface->grid.size; x++)
            turning += vertex_turning(&surface->grid,
                                      vertex_at(&surface->grid, surface->flows, grid_at(&surface->grid, x, y)));
    return turning;
}

/* The measurement's count and the worm's, on a million surfaces. */
static void local_counts_of_loops_equal_the_flood(void **state)
{
    (void)state;
    const struct {
        int size, surfaces;
    } cases[] = {{1, 20}, {3, 200000}, {4, 280000}, {7, 20000}, {30, 50}, {31, 50}, {100, 5}};
    const enum simd simd = simd_choose();
    struct random random = random_stream(6, RANDOM_UPDATE, 0, 0);
    for (size_t i = 0; i < 2 * LENGTH(cases); i++) {
        const struct model model = {
            .size = cases[i / 2].size, .tau = 2, .lattice = i % 2 ? LATTICE_HONEYCOMB : LATTICE_SQUARE};
        struct laid_out surface = lay_out(&model, 0, 0, &random);
        for (int k = 0; k < cases[i / 2].surfaces; k++) {
            struct site_sums sums;
            struct error error;
            fill_randomly(&model, &surface, &random);
            const int loops = loops_by_flooding(model.lattice, model.size, surface.plain);
            assert_true(
                measure_flows(&sums, &model, &surface.grid, surface.flows, (struct energy_terms){0}, simd, &error));
            assert_int_equal(sums.loops, loops);
            assert_int_equal(all_turning(&surface), FULL_TURN * loops);
        }
        for (enum simd each = SIMD_PLAIN; each <= simd; each++) assert_site_sums_right(&model, &surface, each);
        laid_out_free(&surface);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_observable_follows_its_definition),
        cmocka_unit_test(local_counts_of_loops_equal_the_flood),
        cmocka_unit_test(heights_that_would_wrap_are_an_error),
        cmocka_unit_test(the_check_finds_exactly_the_surfaces_with_corrals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
