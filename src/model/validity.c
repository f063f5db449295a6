#include "model/validity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/vertex.h"

/* A site's neighbours: those across its edges, then the two that diagonals add. */
enum { NORTH_EAST = DIRECTIONS, SOUTH_WEST };

static ALWAYS_INLINE int neighbour_of(const struct grid *grid, int site, int neighbour)
{
    if (neighbour < DIRECTIONS) return grid_next(grid, site, neighbour);
    const int way = neighbour == NORTH_EAST ? EAST : WEST;
    return grid_next(grid, grid_next(grid, site, way), way + 1);
}

static int way_back(int neighbour)
{
    return neighbour < DIRECTIONS ? neighbour ^ 2 : neighbour ^ 1;
}

/* From a site to its neighbour. Where the end of a worm leaves a diagonal step in doubt, the smaller size counts. */
static ALWAYS_INLINE int rise(const struct grid *grid, const int8_t *flows, int site, int neighbour)
{
    const bool is_forward = neighbour == EAST || neighbour == NORTH || neighbour == NORTH_EAST;
    const int corner = is_forward ? neighbour_of(grid, site, neighbour) : site, sign = is_forward ? 1 : -1;
    if (neighbour < DIRECTIONS) return sign * (neighbour % 2 ? flows[corner] : -flows[grid->cells + corner]);
    const struct vertex vertex = vertex_at(grid, flows, corner);
    const int lower = vertex_half_outflow(vertex, EAST), upper = -vertex_half_outflow(vertex, WEST);
    return sign * (abs(lower) < abs(upper) ? lower : upper);
}

enum { FLOOD_FRAME, FLOOD_DRY, FLOOD_CAME_BY }; /* a wet site holds FLOOD_CAME_BY + the direction it was entered in */

/* Wets all that can be reached from a site of the frame without going down, and returns how many sites that is. The
 * marks hold the way back, so no stack is needed. */
static int64_t flood_from(const struct grid *grid, const int8_t *flows, uint8_t *marks, int start)
{
    int64_t wetted = 0;
    for (int site = start, direction = 0; direction < grid->neighbours || site != start;) {
        if (direction == grid->neighbours) {
            direction = marks[site] - FLOOD_CAME_BY;
            site = neighbour_of(grid, site, way_back(direction++));
            continue;
        }
        const int next = neighbour_of(grid, site, direction);
        if (next >= 0 && marks[next] == FLOOD_DRY && rise(grid, flows, site, direction) >= 0) {
            site = next;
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
static bool has_corral_in_frame(const struct grid *grid, const int8_t *flows, uint8_t *marks)
{
    const int size = grid->size;
    int64_t dry = (int64_t)size * size;
    for (int i = 0; i < size; i++) {
        const int frame[] = {grid_at(grid, i, -1), grid_at(grid, i, size), grid_at(grid, -1, i),
                             grid_at(grid, size, i)};
        for (int side = 0; side < DIRECTIONS; side++) dry -= flood_from(grid, flows, marks, frame[side]);
    }
    return dry > 0;
}

/* Above the way back, a mark on a torus holds whether each seam was crossed an odd number of times on the way there. */
enum { ODD_IN_X = 16, ODD_IN_Y = 32, CAME_BY_BITS = ODD_IN_X - 1 };

/* Floods a plateau, and says whether it is finite and has no lower neighbour. It is infinite in the covering plane if
 * it holds a cycle round the torus, and the shortest such cycle crosses one of the seams an odd number of times. */
static bool plateau_is_corral(const struct grid *grid, const int8_t *flows, uint8_t *marks, int start)
{
    bool has_way_out = false;
    marks[start] = FLOOD_CAME_BY;
    for (int site = start, direction = 0; direction < grid->neighbours || site != start;) {
        if (direction == grid->neighbours) {
            direction = (marks[site] & CAME_BY_BITS) - FLOOD_CAME_BY;
            site = neighbour_of(grid, site, way_back(direction++));
            continue;
        }
        const int next = neighbour_of(grid, site, direction), step = rise(grid, flows, site, direction);
        const struct point jump = point_offset(grid_point(grid, site), grid_point(grid, next));
        const int odd =
            (marks[site] & ~CAME_BY_BITS) ^ (abs(jump.x) > 1 ? ODD_IN_X : 0) ^ (abs(jump.y) > 1 ? ODD_IN_Y : 0);
        if (step == 0 && marks[next] == FLOOD_DRY) {
            site = next;
            marks[site] = (uint8_t)(odd | (FLOOD_CAME_BY + direction));
            direction = 0;
        } else {
            has_way_out |= step < 0 || (step == 0 && (marks[next] & ~CAME_BY_BITS) != odd);
            direction++;
        }
    }
    return !has_way_out;
}

static bool check_no_corral(const struct grid *grid, const int8_t *flows, struct error *error)
{
    uint8_t *marks = calloc((size_t)grid->cells, sizeof *marks);
    if (!marks) return FAIL(error, "out of memory");
    for (int y = 0; y < grid->size; y++) memset(marks + grid_at(grid, 0, y), FLOOD_DRY, (size_t)grid->size);
    bool found = !grid->is_periodic && has_corral_in_frame(grid, flows, marks);
    for (int site = 0; grid->is_periodic && !found && site < grid->cells; site++)
        found = marks[site] == FLOOD_DRY && plateau_is_corral(grid, flows, marks, site);
    free(marks);
    return !found || FAIL(error, "the surface has a corral");
}

bool surface_check(const struct model *model, const int8_t *flows, struct point tail, struct point head,
                   struct error *error)
{
    const struct grid grid = grid_of(model);
    const int least = model_has(model, HAS_FLAT_STEPS) ? 0 : 1,
              largest = isinf(model->eps1) || least ? 1 : MODEL_MAX_STEP;
    for (int y = 0; y < grid.side; y++)
        for (int x = 0; x < grid.side; x++) {
            const struct point at = {x, y};
            const struct vertex vertex = vertex_at(&grid, flows, grid_number(&grid, at));
            int outflow = 0;
            for (int direction = 0; direction < DIRECTIONS; direction++) {
                const int flow = vertex.out[direction];
                if (abs(flow) < least || abs(flow) > largest)
                    return FAIL(error, "the surface has a step of %d at (%d, %d)", flow, x, y);
                outflow += flow;
            }
            if (outflow != same_point(at, tail) - same_point(at, head))
                return FAIL(error, "the surface's steps do not add up at (%d, %d)", x, y);
            /* A head that has just arrived may have one more at the half that it is in. */
            const int diagonal = grid.has_diagonals && isinf(model->eps1) ? vertex_diagonal(vertex) - (outflow < 0) : 0;
            if (diagonal > 1) return FAIL(error, "the surface has a step of %d at (%d, %d)", diagonal, x, y);
        }
    return !model_has(model, HAS_LOOPS) || check_no_corral(&grid, flows, error);
}
