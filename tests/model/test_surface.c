#include "model/measure.h"
#include "support/surfaces.h"

/* One surface in the plain layout, and as heights and flows on the grid. */
struct laid_out {
    struct grid grid;
    int16_t *plain, *heights;
    int8_t *flows;
};

/* A pyramid of this slope with noise from 0 to `noise` on it. */
static struct laid_out lay_out(int size, int slope, int noise, struct random *random)
{
    const struct grid grid = grid_of_size(size);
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
    assert_true(measure_flows(&site_sums[0], &surface->grid, surface->flows, steps, simd, &error));
    assert_true(measure_heights(&site_sums[1], &surface->grid, surface->heights, model->steps, simd, &error));
    for (int i = 0; i < 2; i++) {
        const struct sample sample = site_sums_sample(&site_sums[i], model);
        assert_same_sample(&sample, &expected);
    }
}

static void every_observable_follows_its_definition(void **state)
{
    (void)state;
    const int sizes[] = {1, 2, 7, 30, 31, 64, 254}, slopes[] = {0, 1, -2, 100, -100};
    struct random random = random_stream(3, RANDOM_UPDATE, 0, 0);
    for (size_t i = 0; i < LENGTH(sizes) * LENGTH(slopes); i++) {
        const struct model model = {
            sizes[i % LENGTH(sizes)], 0.7, 1.3, -0.4, i % 2 ? STEPS_QUADRATIC : STEPS_LINEAR, true};
        const struct laid_out surface = lay_out(model.size, slopes[i / LENGTH(sizes)], 9, &random);
        for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++) assert_site_sums_right(&model, &surface, simd);
        laid_out_free(&surface);
    }
}

static void heights_that_would_wrap_are_an_error(void **state)
{
    (void)state;
    struct random random = random_stream(4, RANDOM_UPDATE, 0, 0);
    const struct laid_out surface = lay_out(601, 120, 0, &random);
    struct site_sums site_sums;
    struct error error;
    assert_false(
        measure_flows(&site_sums, &surface.grid, surface.flows, (struct energy_terms){0}, simd_choose(), &error));
    assert_false(measure_heights(&site_sums, &surface.grid, surface.heights, STEPS_LINEAR, simd_choose(), &error));
    assert_false(surface_heights_from_flows(&surface.grid, surface.flows, surface.heights, &error));
    laid_out_free(&surface);
}

static void the_check_finds_exactly_the_surfaces_with_corrals(void **state)
{
    (void)state;
    struct random random = random_stream(5, RANDOM_UPDATE, 0, 0);
    int corrals = 0;
    for (int i = 0; i < 4000; i++) {
        const struct model model = {.size = 3 + i % 4, .tau = 2};
        const struct laid_out surface = lay_out(model.size, i / 4 % 2, 2, &random);
        const bool corral = has_corral(model.size, surface.plain);
        struct error error;
        assert_int_equal(surface_check(&model, surface.flows, 0, 0, &error), !corral);
        corrals += corral;
        laid_out_free(&surface);
    }
    assert_in_range(corrals, 500, 3500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_observable_follows_its_definition),
        cmocka_unit_test(heights_that_would_wrap_are_an_error),
        cmocka_unit_test(the_check_finds_exactly_the_surfaces_with_corrals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
