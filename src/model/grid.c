#include "model/grid.h"

#include <string.h>

struct grid grid_of(const struct model *model)
{
    const int size = model->size;
    int stride = (size + 2 + GRID_ROW_UNIT - 1) / GRID_ROW_UNIT * GRID_ROW_UNIT;
    if (stride % 256 == 0) stride += GRID_ROW_UNIT; /* or a column would crowd into a few cache sets */
    struct grid grid = {.size = size,
                        .side = model->boundary == BOUNDARY_PERIODIC ? size : size + 1,
                        .is_periodic = model->boundary == BOUNDARY_PERIODIC,
                        .stride = stride,
                        .inverse_stride = ((uint64_t)1 << GRID_INVERSE_BITS) / (uint64_t)stride + 1,
                        .cells = stride * (size + 5),
                        .step = {1, stride, -1, -stride},
                        .ring = {1, stride + 1, stride, -1, -stride - 1, -stride},
                        .has_diagonals = model->lattice == LATTICE_HONEYCOMB};
    grid.neighbours = grid.has_diagonals ? MOST_NEIGHBOURS : DIRECTIONS;
    if (!grid.has_diagonals) memcpy(grid.ring, grid.step, sizeof grid.step);
    return grid;
}

/* Each step along a side has a diagonal one beside it, but at two of the corners two sides share theirs. */
int grid_perimeter(const struct grid *grid, int width, int depth)
{
    return grid->has_diagonals ? 4 * (width + depth) - 2 : 2 * (width + depth);
}
