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
    arrows_derive_kinds(arrows, grid_vertices(&arrows->grid));
}

void arrows_derive_kinds(const struct arrows *arrows, struct box box)
{
    const struct grid grid = arrows->grid;
    const int8_t *restrict east = arrows->flows, *restrict north = east + grid.cells;
    uint8_t *restrict kinds = arrows->kinds;
    for (int y = box.low[1]; y <= box.high[1]; y++)
        for (int at = grid_at(&grid, box.low[0], y), last = grid_at(&grid, box.high[0], y); at <= last; at++)
            kinds[at] = (uint8_t)(arrow_of_flow(east[at]) << 2 * EAST | arrow_of_flow(north[at]) << 2 * NORTH |
                                  arrow_of_flow(-east[at - 1]) << 2 * WEST |
                                  arrow_of_flow(-north[at - grid.stride]) << 2 * SOUTH);
}
