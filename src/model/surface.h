/* A surface, as heights on sites or as flows on the edges between them.
 *
 * Vertex (x, y), 0 <= x, y <= L, is the lower left corner of site (x, y). A flow has the higher site on its left, so
 * mounds are circled anticlockwise and a corral is a clockwise cycle. */
#ifndef TERRACE_MODEL_SURFACE_H
#define TERRACE_MODEL_SURFACE_H

#include <stddef.h>

#include "base/error.h"
#include "base/random.h"
#include "model/model.h"

/* Anticlockwise: d + 1 is a left turn and d ^ 2 the way back. */
enum direction { EAST, NORTH, WEST, SOUTH, DIRECTIONS };

/* Numbers sites and vertices alike, with a margin on all sides and rows that are whole vectors. Heights and flows in
 * the margin are 0, so it serves as the frame. */
struct grid {
    int size, stride, cells;
    int step[DIRECTIONS];
};

enum { GRID_ROW_UNIT = 32 };

struct grid grid_of_size(int size);

static inline int grid_at(const struct grid *grid, int x, int y)
{
    return (y + 2) * grid->stride + x;
}

static inline int grid_x(const struct grid *grid, int at)
{
    return at % grid->stride;
}

static inline int grid_y(const struct grid *grid, int at)
{
    return at / grid->stride - 2;
}

static inline int grid_random_vertex(const struct grid *grid, struct random *random)
{
    const int x = random_below(random, grid->size + 1);
    return grid_at(grid, x, random_below(random, grid->size + 1));
}

/* Sites or vertices with low[0] <= x <= high[0] and low[1] <= y <= high[1]. */
struct box {
    int low[2], high[2];
};

struct box grid_vertices(const struct grid *grid);

/* Flows are one array: [cells] eastward from each vertex, then [cells] northward. */
static inline int grid_edge(const struct grid *grid, int vertex, int direction)
{
    return vertex + (direction & 1) * grid->cells + (direction >= WEST ? grid->step[direction] : 0);
}

static inline int direction_sign(int direction)
{
    return direction >= WEST ? -1 : 1;
}

static inline int surface_flow(const struct grid *grid, const int8_t *flows, int vertex, int direction)
{
    return direction_sign(direction) * flows[grid_edge(grid, vertex, direction)];
}

/* Sets the flows that go east and north from the box's vertices. No step may exceed MODEL_MAX_STEP. */
void surface_flows_from_heights(const struct grid *grid, const int16_t *heights, struct box box, int8_t *flows);

/* From the eastward flows of a closed surface. */
MUST_CHECK bool surface_heights_from_flows(const struct grid *grid, const int8_t *flows, int16_t *heights,
                                           struct error *error);

/* The length and excess of all steps; flows need not be closed. */
struct energy_terms surface_step_terms(const struct grid *grid, const int8_t *flows, enum step_law steps);

/* The error for a step or height that has outgrown its type. Returns false. */
bool surface_outgrown(struct error *error);

#endif
