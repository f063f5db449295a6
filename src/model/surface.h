/* A surface. Its state is the flows on the edges, and the heights on the sites follow from those.
 *
 * A flow has the higher site on its left, so mounds are circled anticlockwise and a corral is a clockwise cycle. */
#ifndef TERRACE_MODEL_SURFACE_H
#define TERRACE_MODEL_SURFACE_H

#include <stddef.h>

#include "base/error.h"
#include "model/grid.h"

/* Out of the vertex. Flows are an array by grid_edge. */
static inline int surface_flow(const struct grid *grid, const int8_t *flows, int vertex, int direction)
{
    return direction_sign(direction) * flows[grid_edge(grid, vertex, direction)];
}

/* On a torus the heights have a twist, the winding: h(x + L, y) = h(x, y) + Wx, and likewise in y. In a frame it is 0.
 * The flows must be closed. */
struct point surface_winding(const struct grid *grid, const int8_t *flows);

/* So many of the flows, from the first on, settle a closed surface: in a frame, the eastward ones. */
static inline size_t surface_defining_flows(const struct grid *grid)
{
    return (size_t)grid->cells * (grid->is_periodic ? 2 : 1);
}

/* From those. A torus gets one period, with the lowest site at 0. The margin of `heights` must be 0. */
MUST_CHECK bool surface_heights_from_flows(const struct grid *grid, const int8_t *flows, int16_t *heights,
                                           struct error *error);

/* In a frame, sets the flows that go east and north from the box's vertices. No step may exceed MODEL_MAX_STEP. */
void surface_flows_from_heights(const struct grid *grid, const int16_t *heights, struct box box, int8_t *flows);

/* Sets all flows, on either boundary. False if a height or a step is out of range. */
MUST_CHECK bool surface_all_flows_from_heights(const struct grid *grid, const int16_t *heights, struct point winding,
                                               int8_t *flows);

/* The length and excess of all steps; flows need not be closed. */
struct energy_terms surface_step_terms(const struct grid *grid, const int8_t *flows, enum step_law steps);

/* The error for a step or height that has outgrown its type. Returns false. */
bool surface_outgrown(struct error *error);

#endif
