/* From flows to cells. survey.h has the way back. */
#include "update/lanes/cells.h"

static ALWAYS_INLINE uint8_t nibbles(int low, int high)
{
    return (uint8_t)((uint8_t)(low + CELL_NO_FLOW) + (uint8_t)((uint8_t)(high + CELL_NO_FLOW) << 4));
}

static ALWAYS_INLINE uint16_t cell_at(const int8_t *east, const int8_t *north, ptrdiff_t at, ptrdiff_t stride)
{
    return (uint16_t)(nibbles(east[at], north[at]) | nibbles(-east[at - 1], -north[at - stride]) << 8);
}

static ALWAYS_INLINE void pack(uint16_t *restrict cells, const struct grid *shape, const int8_t *restrict east,
                               bool *fits)
{
    const struct grid grid = *shape;
    const int8_t *north = east + grid.cells;
    uint8_t highest = 0;
    for (int edge = 0; edge < 2 * grid.cells; edge++) {
        const uint8_t shifted = (uint8_t)(east[edge] + CELL_LARGEST_FLOW);
        highest = shifted > highest ? shifted : highest;
    }
    *fits = highest <= 2 * CELL_LARGEST_FLOW;
    for (int y = 0; y < grid.side && *fits; y += BAND_ROWS, cells += cells_in_band(&grid)) {
        const struct band band = band_at(&grid, y);
        for (ptrdiff_t x = 0; x < (grid.stride & -GRID_ROW_UNIT); x++) {
#pragma GCC unroll 4
            for (int r = 0; r < BAND_ROWS; r++)
                cells[BAND_ROWS * x + r] = cell_at(east, north, band.row[r] + x, grid.stride);
        }
        for (int at = BAND_ROWS * grid.side; at < cells_in_band(&grid); at++) cells[at] = CELL_MARGIN;
        for (int r = grid.side - y; r < BAND_ROWS; r++)
            for (int x = 0; x < grid.side; x++) cells[BAND_ROWS * x + r] = CELL_MARGIN;
    }
}
SIMD_VARIANTS(pack, (uint16_t *restrict cells, const struct grid *grid, const int8_t *restrict flows, bool *fits),
              (cells, grid, flows, fits));

bool cells_from_arrows(uint16_t *cells, const struct arrows *arrows, enum simd simd)
{
    const struct grid *grid = &arrows->grid;
    bool fits;
    pack_with[simd](cells, grid, arrows->flows, &fits);
    for (int i = 0; grid->is_periodic && fits && i < 2 * grid->side; i++) {
        const struct point at = grid_seam_vertex(i);
        const struct vertex vertex = vertex_at(grid, arrows->flows, grid_number(grid, at));
        cells[cell_index(grid, at.x, at.y)] = (uint16_t)(nibbles(vertex.out[EAST], vertex.out[NORTH]) |
                                                         nibbles(vertex.out[WEST], vertex.out[SOUTH]) << 8);
    }
    return fits;
}
