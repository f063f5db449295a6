#include "model/surface.h"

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

bool surface_heights_from_flows(const struct grid *grid, const int8_t *flows, int16_t *heights, struct error *error)
{
    for (int y = 0; y < grid->size; y++)
        for (int at = grid_at(grid, 0, y); at < grid_at(grid, grid->size, y); at++) {
            const int height = heights[at - grid->stride] + flows[at];
            if (abs(height) > MODEL_MAX_HEIGHT) return surface_outgrown(error);
            heights[at] = (int16_t)height;
        }
    return true;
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
