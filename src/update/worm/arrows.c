#include "update/worm/arrows.h"

#include <stdlib.h>
#include <string.h>

struct energy_terms arrows_push_terms(enum step_law steps, int flow)
{
    const int before = abs(flow), after = abs(flow + 1);
    return (struct energy_terms){.length = after - before,
                                 .excess = model_step_excess(steps, after) - model_step_excess(steps, before)};
}

void arrows_clear(const struct arrows *arrows)
{
    memset(arrows->flows, 0, 2 * (size_t)arrows->grid.cells);
    memset(arrows->kinds, VERTEX_OUTSIDE, (size_t)arrows->grid.cells);
    arrows_derive_all_kinds(arrows, SIMD_PLAIN);
}

/* arrow_of_flow in bytes, and moved to the direction's place. */
static ALWAYS_INLINE uint8_t arrow_bits(int8_t flow, int direction)
{
    const uint8_t low = (uint8_t)(1 << 2 * direction), high = (uint8_t)(2 * low);
    return (uint8_t)((flow < 0 ? low : 0) | ((uint8_t)(flow + 1) > 1 ? high : 0));
}

static ALWAYS_INLINE void derive_run(uint8_t *restrict kinds, const int8_t *restrict east, const int8_t *restrict north,
                                     ptrdiff_t stride, ptrdiff_t length)
{
    for (ptrdiff_t at = 0; at < length; at++)
        kinds[at] = arrow_bits(east[at], EAST) | arrow_bits(north[at], NORTH) |
                    arrow_bits((int8_t)-east[at - 1], WEST) | arrow_bits((int8_t)-north[at - stride], SOUTH);
}

void arrows_derive_kinds(const struct arrows *arrows, struct box box)
{
    const struct grid grid = arrows->grid;
    for (int y = box.low.y; y <= box.high.y; y++) {
        const int at = grid_at(&grid, box.low.x, y);
        derive_run(arrows->kinds + at, arrows->flows + at, arrows->flows + grid.cells + at, grid.stride,
                   box.high.x - box.low.x + 1);
    }
}

/* One run through all rows, and then their margins again. */
static ALWAYS_INLINE void derive_all(const struct arrows *arrows)
{
    const struct grid grid = arrows->grid;
    const int first = grid_at(&grid, 0, 0), length = grid.side * grid.stride & -GRID_ROW_UNIT;
    uint8_t *kinds = arrows->kinds + first;
    derive_run(kinds, arrows->flows + first, arrows->flows + grid.cells + first, grid.stride, length);
    for (int margin = grid.side; margin < length; margin += grid.stride)
        memset(kinds + margin, VERTEX_OUTSIDE, (size_t)(grid.stride - grid.side));
}
SIMD_VARIANTS(derive_all, (const struct arrows *arrows), (arrows));

void arrows_derive_all_kinds(const struct arrows *arrows, enum simd simd)
{
    const struct grid *grid = &arrows->grid;
    derive_all_with[simd](arrows);
    for (int i = 0; grid->is_periodic && i < 2 * grid->side; i++) {
        const int at = grid_number(grid, grid_seam_vertex(i));
        arrows->kinds[at] = (uint8_t)kinds_of_vertex(vertex_at(grid, arrows->flows, at));
    }
}
