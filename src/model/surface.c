#include "model/surface.h"

#include <limits.h>
#include <stdlib.h>

void surface_flows_from_heights(const struct grid *grid, const int16_t *heights, struct box box, int8_t *flows)
{
    const int stride = grid->stride;
    int8_t *restrict east = flows, *restrict north = flows + grid->cells;
    for (int y = box.low.y; y <= box.high.y; y++)
        for (int at = grid_at(grid, box.low.x, y), last = grid_at(grid, box.high.x, y); at <= last; at++) {
            east[at] = (int8_t)(heights[at] - heights[at - stride]);
            north[at] = (int8_t)(heights[at - 1] - heights[at]);
        }
}

bool surface_outgrown(struct error *error)
{
    return FAIL(error,
                "the surface has grown a step above %d or a height above %d, the largest that can be held; "
                "lower the highest temperature, or raise eps1",
                MODEL_MAX_STEP, MODEL_MAX_HEIGHT);
}

bool surface_all_flows_from_heights(const struct grid *grid, const int16_t *heights, struct point winding,
                                    int8_t *flows)
{
    for (int y = 0; y < grid->side; y++)
        for (int x = 0; x < grid->side; x++) {
            const int at = grid_at(grid, x, y);
            const int64_t east = (int64_t)heights[at] - heights[grid_next(grid, at, SOUTH)] + (y == 0 ? winding.y : 0);
            const int64_t north = (int64_t)heights[grid_next(grid, at, WEST)] - heights[at] - (x == 0 ? winding.x : 0);
            if (abs(heights[at]) > MODEL_MAX_HEIGHT || llabs(east) > MODEL_MAX_STEP || llabs(north) > MODEL_MAX_STEP)
                return false;
            flows[at] = (int8_t)east;
            flows[grid->cells + at] = (int8_t)north;
        }
    return true;
}

struct point surface_winding(const struct grid *grid, const int8_t *flows)
{
    struct point winding = {0, 0};
    for (int i = 0; grid->is_periodic && i < grid->side; i++) {
        winding.x -= flows[grid->cells + grid_at(grid, i, 0)];
        winding.y += flows[grid_at(grid, 0, i)];
    }
    return winding;
}

/* With site (0, 0) at this height. Returns the lowest, or INT_MIN if one is out of range. */
static int integrate(const struct grid *grid, const int8_t *flows, int16_t *heights, int first)
{
    int lowest = first;
    for (int y = 0; y < grid->size; y++)
        for (int x = 0, at = grid_at(grid, 0, y); x < grid->size; x++, at++) {
            const int height = y > 0 || !grid->is_periodic ? heights[at - grid->stride] + flows[at]
                               : x > 0                     ? heights[at - 1] - flows[grid->cells + at]
                                                           : first;
            if (abs(height) > MODEL_MAX_HEIGHT) return INT_MIN;
            heights[at] = (int16_t)height;
            lowest = height < lowest ? height : lowest;
        }
    return lowest;
}

bool surface_heights_from_flows(const struct grid *grid, const int8_t *flows, int16_t *heights, struct error *error)
{
    int lowest = integrate(grid, flows, heights, 0);
    if (grid->is_periodic && lowest != INT_MIN) lowest = integrate(grid, flows, heights, -lowest);
    return lowest != INT_MIN || surface_outgrown(error);
}

struct energy_terms surface_step_terms(const struct grid *grid, const int8_t *flows, enum step_law steps)
{
    struct energy_terms terms = {0};
    for (int edge = 0; edge < 2 * grid->cells; edge++) {
        terms.length += abs(flows[edge]);
        terms.excess += model_step_excess(steps, abs(flows[edge]));
    }
    return terms;
}
