#include "model/validity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/vertex.h"

/* The rise from a site to its neighbour: the flow on the edge between them that points to the right. */
static int rise(const struct grid *grid, const int8_t *flows, int site, int direction)
{
    const int left_corner[DIRECTIONS] = {grid->stride + 1, grid->stride, 0, 1};
    return surface_flow(grid, flows, site + left_corner[direction], (direction + 3) & 3);
}

/* A site's neighbours: those across its edges, then the two that the honeycomb adds. */
enum { NORTH_EAST = DIRECTIONS, SOUTH_WEST };

/* Where the end of a worm leaves a diagonal step in doubt, it counts as the lower of its two sizes. */
static bool goes_down(const struct grid *grid, const int8_t *flows, int site, int neighbour)
{
    if (neighbour < DIRECTIONS) return rise(grid, flows, site, neighbour) < 0;
    const struct vertex vertex = vertex_at(grid, flows, neighbour == NORTH_EAST ? site + grid->stride + 1 : site);
    const int toward = neighbour == NORTH_EAST ? EAST : WEST;
    return vertex_half_outflow(vertex, toward) < 0 && vertex_half_outflow(vertex, toward ^ 2) > 0;
}

enum { FLOOD_FRAME, FLOOD_DRY, FLOOD_CAME_BY }; /* a wet site holds FLOOD_CAME_BY + the direction it was entered in */

/* Wets all that can be reached from a site of the frame without going down, and returns how many sites that is. The
 * marks hold the way back, so no stack is needed. */
static int64_t flood_from(const struct grid *grid, const int8_t *flows, uint8_t *marks, int start)
{
    const int neighbours = grid->neighbours;
    const int step[MOST_NEIGHBOURS] = {1, grid->stride, -1, -grid->stride, grid->stride + 1, -grid->stride - 1};
    int64_t wetted = 0;
    for (int site = start, direction = 0; direction < neighbours || site != start;) {
        if (direction == neighbours) {
            direction = marks[site] - FLOOD_CAME_BY;
            site -= step[direction++];
        } else if (site + step[direction] >= 0 && marks[site + step[direction]] == FLOOD_DRY &&
                   !goes_down(grid, flows, site, direction)) {
            site += step[direction];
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

bool surface_check(const struct model *model, const int8_t *flows, struct point tail, struct point head,
                   struct error *error)
{
    const struct grid grid = grid_of(model);
    const int largest = isinf(model->eps1) ? 1 : MODEL_MAX_STEP;
    for (int y = 0; y < grid.side; y++)
        for (int x = 0; x < grid.side; x++) {
            const int vertex = grid_at(&grid, x, y);
            int outflow = 0;
            for (int direction = 0; direction < DIRECTIONS; direction++) {
                const int flow = surface_flow(&grid, flows, vertex, direction);
                if (abs(flow) > largest) return FAIL(error, "the surface has a step of %d at (%d, %d)", flow, x, y);
                outflow += flow;
            }
            if (outflow != (vertex == grid_number(&grid, tail)) - (vertex == grid_number(&grid, head)))
                return FAIL(error, "the surface's steps do not add up at (%d, %d)", x, y);
            /* A head that has just arrived may have one more at the half that it is in. */
            const int diagonal = vertex_diagonal(vertex_at(&grid, flows, vertex)) - (outflow < 0);
            if (grid.has_diagonals && isinf(model->eps1) && diagonal > 1)
                return FAIL(error, "the surface has a step of %d at (%d, %d)", diagonal, x, y);
        }
    return !model_has(model, HAS_LOOPS) || check_no_corral(&grid, flows, error);
}
