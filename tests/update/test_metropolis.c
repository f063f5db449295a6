#include "support/surfaces.h"
#include "update/local/metropolis.h"

enum { SIZE = 37 };

static double energy_around(const struct model *model, const int16_t *heights, int x, int y)
{
    const int h = heights[y * SIZE + x];
    double energy = h ? model->substrate : 0;
    for (int d = 0; d < neighbours_on(model->lattice); d++)
        energy += step_cost(model, h - height_at(SIZE, heights, x + step_x[d], y + step_y[d]));
    return energy;
}

/* Whether the site has a way to the frame that never goes up. */
static bool drains(enum lattice lattice, const int16_t *heights, int x, int y)
{
    bool seen[SIZE * SIZE] = {false};
    int queue[SIZE * SIZE] = {y * SIZE + x}, queued = 1;
    seen[queue[0]] = true;
    for (int next = 0; next < queued; next++)
        for (int d = 0; d < neighbours_on(lattice); d++) {
            const int to_x = queue[next] % SIZE + step_x[d], to_y = queue[next] / SIZE + step_y[d];
            if (height_at(SIZE, heights, to_x, to_y) > heights[queue[next]]) continue;
            if (!in_lattice(SIZE, to_x, to_y)) return true;
            if (!seen[to_y * SIZE + to_x]) queue[queued++] = to_y * SIZE + to_x;
            seen[to_y * SIZE + to_x] = true;
        }
    return false;
}

/* A path out that a move spoils passes through the site from a neighbour, so only they and it need a flood. */
static void move_by_definition(const struct model *model, double temperature, int16_t *heights, int x, int y,
                               uint32_t draw)
{
    int16_t *height = &heights[y * SIZE + x];
    const int16_t before = *height;
    const double energy = energy_around(model, heights, x, y);
    *height = (int16_t)(before + (draw & 1 ? 1 : -1));
    double odds = exp((energy - energy_around(model, heights, x, y)) / temperature);
    const double uniform = ((draw >> 1) + 0.5) * 0x1p-31, n = model_fugacity(model);
    /* A move changes the loops by at most 3, which spares most of the floods. */
    if (n != 1 && *height >= 0 && uniform < odds * pow(fmax(n, 1 / n), 3)) {
        const int16_t after = *height;
        *height = before;
        odds /= pow(n, loops_by_flooding(model->lattice, SIZE, heights));
        *height = after;
        odds *= pow(n, loops_by_flooding(model->lattice, SIZE, heights));
    }
    bool stands = uniform < odds && (model->corrals || drains(model->lattice, heights, x, y));
    for (int d = 0; d < neighbours_on(model->lattice) && stands && !model->corrals; d++)
        stands = !in_lattice(SIZE, x + step_x[d], y + step_y[d]) ||
                 drains(model->lattice, heights, x + step_x[d], y + step_y[d]);
    if (!stands) *height = before;
}

static void assert_rows_agree(const struct model *model, double temperature)
{
    const struct grid grid = grid_of(model);
    const enum simd widest = simd_choose();
    struct metropolis each[SIMD_COUNT];
    for (int simd = 0; simd < SIMD_COUNT; simd++)
        each[simd] = (struct metropolis){model, &grid, temperature, zeroed((size_t)grid.cells, sizeof(int16_t)), 0};
    struct random random = random_stream(8, RANDOM_UPDATE, 0, 0);
    int16_t plain[SIZE * SIZE] = {0};
    for (int row = 0; row < (model_fugacity(model) == 1 ? 12000 : 2000); row++) {
        const int first = random_below(&random, 2), y = random_below(&random, SIZE);
        uint32_t draws[SIZE] = {0};
        for (int x = first; x < SIZE; x += 2) {
            draws[x / 2] = (uint32_t)random_bits(&random);
            move_by_definition(model, temperature, plain, x, y, draws[x / 2]);
        }
        for (enum simd simd = SIMD_PLAIN; simd <= widest; simd++) {
            metropolis_row(&each[simd], first, y, draws, simd);
            assert_memory_equal(each[simd].heights + grid_at(&grid, 0, y), plain + (ptrdiff_t)y * SIZE,
                                SIZE * sizeof *plain);
        }
    }
    assert_true(model->corrals || (each->walked > 1000 && !has_corral(model, plain)));
    for (int simd = 0; simd < SIMD_COUNT; simd++) free(each[simd].heights);
}

static void vector_rows_make_the_moves_of_the_definition(void **state)
{
    (void)state;
    const struct model models[] = {
        {.size = SIZE, .eps1 = 0, .tau = 2},
        {.size = SIZE, .eps1 = -1.5, .tau = 2, .substrate = 0.5},
        {.size = SIZE, .eps1 = INFINITY, .tau = 2, .substrate = -0.5},
        {.size = SIZE, .eps1 = 0.3, .tau = 1, .steps = STEPS_QUADRATIC},
        {.size = SIZE, .eps1 = 4, .tau = 2, .substrate = 0.5, .steps = STEPS_QUADRATIC, .corrals = true},
        {.size = SIZE, .eps1 = 0, .tau = 1, .corrals = true},
        {.size = SIZE, .eps1 = 0, .tau = 2, .fugacity = 0.4},
        {.size = SIZE, .eps1 = -0.5, .tau = 1.2, .substrate = 0.1, .lattice = LATTICE_HONEYCOMB},
        {.size = SIZE, .eps1 = INFINITY, .tau = 1.2, .fugacity = 1.7, .lattice = LATTICE_HONEYCOMB},
        {.size = SIZE, .eps1 = 1, .tau = 1, .steps = STEPS_QUADRATIC, .corrals = true, .lattice = LATTICE_HONEYCOMB},
    };
    for (size_t i = 0; i < LENGTH(models); i++) assert_rows_agree(&models[i], 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(vector_rows_make_the_moves_of_the_definition)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
