#include "model/vertex.h"

#include <stdlib.h>

static int larger(int a, int b)
{
    return a > b ? a : b;
}

int vertex_diagonal(struct vertex vertex)
{
    return larger(abs(vertex_half_outflow(vertex, EAST)), abs(vertex_half_outflow(vertex, WEST)));
}

static ALWAYS_INLINE void add_diagonals(struct energy_terms *terms, const struct grid *grid, const int8_t *flows,
                                        enum step_law steps)
{
    const int length = grid->stride & -GRID_ROW_UNIT;
    for (int y = 0; y < grid->side; y++) {
        const int first = grid_at(grid, 0, y);
        const int8_t *east = flows + first, *below = flows + grid_edge(grid, first, SOUTH);
        uint32_t total = 0, present = 0, squares = 0;
        for (int x = 0; x < length; x++) {
            const uint32_t step = (uint16_t)abs(east[x] - below[x]);
            total += step;
            present += step != 0;
            squares += step * step;
        }
        terms->length += total;
        terms->excess += steps == STEPS_QUADRATIC ? (squares - total) / 2 : total - present;
    }
}
SIMD_VARIANTS(add_diagonals,
              (struct energy_terms * terms, const struct grid *grid, const int8_t *flows, enum step_law steps),
              (terms, grid, flows, steps));

struct energy_terms vertex_diagonal_terms(const struct model *model, const struct grid *grid, const int8_t *flows,
                                          enum simd simd)
{
    struct energy_terms terms = {0};
    if (grid->has_diagonals) add_diagonals_with[simd](&terms, grid, flows, model->steps);
    return terms;
}

/* Euler's formula, summed over the levels. In whole turns, a corner where sites meet adds the highest of them less
 * their mean, and each step takes away a quarter of its size at either end. */
int vertex_turning(const struct grid *grid, struct vertex vertex)
{
    const int *out = vertex.out;
    /* Heights above the north-east site's. */
    const int north_west = out[NORTH], south_west = out[NORTH] + out[WEST], south_east = -out[EAST];
    const int upper_top = larger(larger(0, south_west), north_west);
    const int lower_top = larger(larger(0, south_west), south_east);
    const int sizes = abs(out[EAST]) + abs(out[NORTH]) + abs(out[WEST]) + abs(out[SOUTH]);
    if (!grid->has_diagonals)
        return FULL_TURN * larger(upper_top, lower_top) -
               FULL_TURN / 4 * (north_west + south_west + south_east + sizes);
    return FULL_TURN * (upper_top + lower_top) - FULL_TURN / 3 * (north_west + 2 * south_west + south_east) -
           FULL_TURN / 4 * (sizes + 2 * abs(south_west));
}
