#include "model/surface.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct grid grid_of_size(int size)
{
    int stride = (size + 2 + GRID_ROW_UNIT - 1) / GRID_ROW_UNIT * GRID_ROW_UNIT;
    if (stride % 256 == 0) stride += GRID_ROW_UNIT; /* or a column would crowd into a few cache sets */
    return (struct grid){size, stride, stride * (size + 5), {1, stride, -1, -stride}};
}

struct box grid_vertices(const struct grid *grid)
{
    return (struct box){{0, 0}, {grid->size, grid->size}};
}

void surface_flows_from_heights(const struct grid *grid, const int16_t *heights, struct box box, int8_t *flows)
{
    const int stride = grid->stride;
    int8_t *restrict east = flows, *restrict north = flows + grid->cells;
    for (int y = box.low[1]; y <= box.high[1]; y++)
        for (int at = grid_at(grid, box.low[0], y), last = grid_at(grid, box.high[0], y); at <= last; at++) {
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

/* The rise from a site to its neighbour: the flow on the edge between them that points to the right. */
static int rise(const struct grid *grid, const int8_t *flows, int site, int direction)
{
    const int left_corner[DIRECTIONS] = {grid->stride + 1, grid->stride, 0, 1};
    return surface_flow(grid, flows, site + left_corner[direction], (direction + 3) & 3);
}

enum { FLOOD_FRAME, FLOOD_DRY, FLOOD_CAME_BY }; /* a wet site holds FLOOD_CAME_BY + the direction it was entered in */

/* Wets all that can be reached from a site of the frame without going down, and returns how many sites that is. The
 * marks hold the way back, so no stack is needed. */
static int64_t flood_from(const struct grid *grid, const int8_t *flows, uint8_t *marks, int start)
{
    int64_t wetted = 0;
    for (int site = start, direction = 0; direction < DIRECTIONS || site != start;) {
        if (direction == DIRECTIONS) {
            direction = marks[site] - FLOOD_CAME_BY;
            site -= grid->step[direction++];
        } else if (marks[site + grid->step[direction]] == FLOOD_DRY && rise(grid, flows, site, direction) >= 0) {
            site += grid->step[direction];
            marks[site] = (uint8_t)(FLOOD_CAME_BY + direction);
            direction = 0;
            wetted++;
        } else {
            direction++;
        }
    }
    return wetted;
}

/* What a flood from the frame misses has no way out that does not climb. */
static bool check_no_corral(const struct grid *grid, const int8_t *flows, struct error *error)
{
    const int size = grid->size;
    uint8_t *marks = calloc((size_t)grid->cells, sizeof *marks);
    int64_t dry = (int64_t)size * size;
    if (!marks) return FAIL(error, "out of memory");
    for (int y = 0; y < size; y++) memset(marks + grid_at(grid, 0, y), FLOOD_DRY, (size_t)size);
    for (int i = 0; i < size; i++) {
        const int frame[] = {grid_at(grid, i, -1), grid_at(grid, i, size), grid_at(grid, -1, i),
                             grid_at(grid, size, i)};
        for (int side = 0; side < DIRECTIONS; side++) dry -= flood_from(grid, flows, marks, frame[side]);
    }
    free(marks);
    return dry == 0 || FAIL(error, "the surface has a corral");
}

bool surface_check(const struct model *model, const int8_t *flows, int tail, int head, struct error *error)
{
    const struct grid grid = grid_of_size(model->size);
    const int largest = isinf(model->eps1) ? 1 : MODEL_MAX_STEP;
    for (int y = 0; y <= grid.size; y++)
        for (int x = 0; x <= grid.size; x++) {
            const int vertex = grid_at(&grid, x, y);
            int outflow = 0;
            for (int direction = 0; direction < DIRECTIONS; direction++) {
                const int flow = surface_flow(&grid, flows, vertex, direction);
                if (abs(flow) > largest) return FAIL(error, "the surface has a step of %d at (%d, %d)", flow, x, y);
                outflow += flow;
            }
            if (outflow != (vertex == tail) - (vertex == head))
                return FAIL(error, "the surface's steps do not add up at (%d, %d)", x, y);
        }
    return model->corrals || check_no_corral(&grid, flows, error);
}
