/* A surface as the lanes hold it. A cell is a vertex in 16 bits: the flow out along direction d, plus 8, in bits 4d to
 * 4d + 3. So one load gives all that a step needs. Four rows are interleaved into a band, which makes a cache line a
 * patch of 8 x 4 vertices. A band of margin comes before the first, and margin fills all that is beyond the lattice. */
#ifndef TERRACE_UPDATE_LANES_CELLS_H
#define TERRACE_UPDATE_LANES_CELLS_H

#include "base/simd.h"
#include "update/worm/arrows.h"

enum {
    CELL_NO_FLOW = 8,
    CELL_FLAT = 0x8888,
    CELL_MARGIN = 0x0088,  /* no flow to the east or north, and an impossible one to the west and south */
    CELL_LARGEST_FLOW = 6, /* that a head may go on from, so that one more unit always fits */
    BAND_ROWS = 4,
    LINE_CELLS = 32
};

static inline int cells_in_band(const struct grid *grid)
{
    return BAND_ROWS * grid->stride;
}

/* With the margin, whose last band is also the first of the next surface. An odd number of cache lines spreads small
 * surfaces over all sets of the cache. */
static inline size_t cells_in_surface(const struct grid *grid)
{
    return (size_t)cells_in_band(grid) * (size_t)(grid->size / BAND_ROWS + 2) + LINE_CELLS;
}

static inline uint32_t cell_index(const struct grid *grid, int x, int y)
{
    return (uint32_t)y / BAND_ROWS * (uint32_t)cells_in_band(grid) + (uint32_t)x * BAND_ROWS + (uint32_t)y % BAND_ROWS;
}

/* Where the rows of a band begin in the grid. The last band may reach past the lattice, into rows of the margin. */
struct band {
    int row[BAND_ROWS];
};

static ALWAYS_INLINE struct band band_at(const struct grid *grid, int y)
{
    const int last = y + 3 <= grid->size + 2 ? y + 3 : -1;
    return (struct band){
        {grid_at(grid, 0, y), grid_at(grid, 0, y + 1), grid_at(grid, 0, y + 2), grid_at(grid, 0, last)}};
}

/* What one more unit of flow along this direction adds to a cell. */
static inline int cell_unit(int direction)
{
    return 1 << 4 * direction;
}

static inline int cell_flow(uint16_t cell, int direction)
{
    return (cell >> 4 * direction & 15) - CELL_NO_FLOW;
}

static inline struct vertex cell_vertex(uint16_t cell)
{
    return (struct vertex){
        {cell_flow(cell, EAST), cell_flow(cell, NORTH), cell_flow(cell, WEST), cell_flow(cell, SOUTH)}};
}

/* kinds_of_vertex. The constant is a table of arrow_of_flow, with two bits for each flow from -8 to 7. */
static inline unsigned cell_kinds(uint16_t cell)
{
    const uint32_t arrows = 0xaaa87fff;
    return (arrows >> 2 * (cell & 15) & 3) | (arrows >> 2 * (cell >> 4 & 15) & 3) << 2 |
           (arrows >> 2 * (cell >> 8 & 15) & 3) << 4 | (arrows >> 2 * (cell >> 12) & 3) << 6;
}

/* False if a flow is beyond CELL_LARGEST_FLOW. The bands of margin must be in place. */
MUST_CHECK bool cells_from_arrows(uint16_t *cells, const struct arrows *arrows, enum simd simd);

#endif
