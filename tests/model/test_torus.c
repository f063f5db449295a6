/* Measuring on a torus against the definitions, on surfaces of all sizes that a worm makes. */
#include "model/family.h"
#include "model/measure.h"
#include "model/winding.h"
#include "support/heads.h"

static int twisted_height(const struct grid *grid, const int16_t *heights, struct point winding, int x, int y)
{
    const int size = grid->size;
    return heights[grid_at(grid, x % size, y % size)] + x / size * winding.x + y / size * winding.y;
}

static struct sample sample_on_torus(const struct model *model, const struct grid *grid, const int16_t *heights,
                                     struct point winding)
{
    const double share = 1 / (double)model_sites(model);
    struct sample sample = {.w2 = (winding.x * winding.x + winding.y * winding.y) / 2.0};
    int lowest = INT16_MAX;
    for (int y = 0; y < grid->size; y++)
        for (int x = 0; x < grid->size; x++) {
            const int h = heights[grid_at(grid, x, y)];
            lowest = h < lowest ? h : lowest;
            sample.energy += step_cost(model, h - twisted_height(grid, heights, winding, x + 1, y)) +
                             step_cost(model, h - twisted_height(grid, heights, winding, x, y + 1));
            if (model->lattice == LATTICE_HONEYCOMB)
                sample.energy += step_cost(model, h - twisted_height(grid, heights, winding, x + 1, y + 1));
            if (sample.w2 > 0) continue;
            sample.m += h % 2 ? -share : share;
            sample.phi += h ? 0 : share;
            sample.hbar += h * share;
            sample.order2 += cos(2 * M_PI * h / 3) * share;
            sample.order3 += cos(2 * M_PI * h / 4) * share;
            sample.hsq += h * h * share;
        }
    assert_int_equal(lowest, 0);
    return sample;
}

/* Returns whether the surface winds. */
static bool assert_measured_by_definition(const struct head *head)
{
    const struct model *model = head->model;
    const struct grid *grid = &head->arrows.grid;
    const int8_t *flows = head->arrows.flows;
    const struct point winding = surface_winding(grid, flows);
    int16_t *heights = zeroed((size_t)grid->cells, sizeof *heights);
    int8_t *again = zeroed(2, (size_t)grid->cells);
    struct error error;
    assert_true(surface_heights_from_flows(grid, flows, heights, &error));
    assert_true(surface_all_flows_from_heights(grid, heights, winding, again));
    assert_memory_equal(again, flows, 2 * (size_t)grid->cells);
    const struct sample expected = sample_on_torus(model, grid, heights, winding);
    int turning = 0;
    for (int site = 0; site < model_sites(model); site++)
        turning += vertex_turning(grid, vertex_at(grid, flows, grid_at(grid, site % grid->size, site / grid->size)));
    for (enum simd simd = SIMD_PLAIN; simd <= simd_choose(); simd++) {
        struct site_sums sums;
        assert_true(measure_flows(&sums, model, grid, flows, head->worm->terms, simd, &error));
        const struct sample found = site_sums_sample(&sums, model);
        const double pairs[][2] = {
            {found.energy, expected.energy}, {found.m, expected.m},
            {found.phi, expected.phi},       {found.hbar, expected.hbar},
            {found.hsq, expected.hsq},       {found.order2, expected.order2},
            {found.order3, expected.order3}, {found.w2, expected.w2},
            {found.wind0, expected.w2 == 0}, {found.width2, expected.hsq - expected.hbar * expected.hbar}};
        for (size_t i = 0; i < LENGTH(pairs); i++)
            assert_near(pairs[i][0], pairs[i][1], 1e-9 * (1 + fabs(pairs[i][1])));
        if (!model->corrals) assert_int_equal(sums.loops * FULL_TURN, turning);
        assert_true(isnan(found.h0) && isnan(found.m_bulk) && isnan(found.loops) == model->corrals);
    }
    free(heights);
    free(again);
    return expected.w2 > 0;
}

static void every_observable_follows_its_definition(void **state)
{
    (void)state;
    const int sizes[] = {3, 4, 30, 31, 32, 70};
    for (size_t i = 0; i < 3 * LENGTH(sizes); i++) {
        const struct model model = {.size = sizes[i / 3],
                                    .eps1 = 0.3,
                                    .tau = 2,
                                    .corrals = i % 3 == 2,
                                    .steps = i % 2 ? STEPS_QUADRATIC : STEPS_LINEAR,
                                    .lattice = i % 3 == 1 ? LATTICE_HONEYCOMB : LATTICE_SQUARE,
                                    .boundary = BOUNDARY_PERIODIC};
        struct head head = head_create(&model, (const double[]){2.2, 3.6, 2.6}[i % 3], i);
        for (int seen[2] = {0, 0}; seen[false] < 5 || seen[true] < 5;) {
            for (int64_t step = 0; step < model_sites(&model) || head.worm->ends.open; step++)
                head_step(&head, (uint16_t)random_bits(head.random));
            seen[assert_measured_by_definition(&head)]++;
        }
        head_free(&head);
    }
}

/* Counts the windings of each shell, and gives their chances the Gaussian law of a known g. */
static void gaussian_windings_give_their_coupling_in_every_shell(void **state)
{
    (void)state;
    const double g = 5.1;
    const struct model models[] = {{0}, {.lattice = LATTICE_HONEYCOMB}, {.steps = STEPS_BCSOS, .corrals = true}};
    for (const struct model *model = models; model < models + LENGTH(models); model++) {
        const int unit = model->steps == STEPS_BCSOS ? 2 : 1;
        double chances[WINDING_SHELLS + 1] = {0};
        for (int y = -4 * unit; y <= 4 * unit; y += unit)
            for (int x = -4 * unit; x <= 4 * unit; x += unit) {
                const double q =
                    model->lattice == LATTICE_HONEYCOMB ? 2 / sqrt(3) * (x * x + y * y + x * y) : x * x + y * y;
                chances[winding_shell_of(model, (struct point){x, y})] += exp(-M_PI * g * q / 16);
            }
        for (int shell = 1; shell < WINDING_SHELLS; shell++)
            assert_near(winding_coupling(model, shell, chances[shell], chances[0]), g, 1e-12);
        assert_true(isnan(winding_coupling(model, 1, 0, 1)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_observable_follows_its_definition),
                                       cmocka_unit_test(gaussian_windings_give_their_coupling_in_every_shell)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
