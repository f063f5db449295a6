/* What a vertex adds to the weight of a surface, as functions of its four outflows.
 *
 * With no corrals every loop runs anticlockwise, so the number of loops is the turning of all arrows over 2 pi.
 *
 * On the honeycomb a vertex stands for two, joined by the step between its north-east and south-west sites. That
 * diagonal step is stored nowhere, since it carries what flows from one half to the other:
 *
 *             N
 *             |
 *         W --+        the diagonal's flow, toward the lower right, is E + S = -(N + W)
 *              \
 *               +-- E
 *               |
 *               S
 */
#ifndef TERRACE_MODEL_VERTEX_H
#define TERRACE_MODEL_VERTEX_H

#include "base/simd.h"
#include "model/surface.h"

struct vertex {
    int out[DIRECTIONS];
};

enum { FULL_TURN = 12 }; /* so that angles on both lattices are whole numbers */

static inline struct vertex vertex_at(const struct grid *grid, const int8_t *flows, int at)
{
    const int8_t *north = flows + grid->cells;
    return (struct vertex){
        {flows[at], north[at], -flows[grid_next(grid, at, WEST)], -north[grid_next(grid, at, SOUTH)]}};
}

/* With `units` more flowing out in one direction. */
static inline struct vertex vertex_pushed(struct vertex vertex, int direction, int units)
{
    vertex.out[direction] += units;
    return vertex;
}

/* The other edge at the same half of a honeycomb's vertex. */
static inline int direction_beside(int direction)
{
    return SOUTH - direction;
}

static inline bool same_half(int edge, int other)
{
    return edge == other || direction_beside(edge) == other;
}

/* The flow out of the half that has this edge. */
static inline int vertex_half_outflow(struct vertex vertex, int direction)
{
    return vertex.out[direction] + vertex.out[direction_beside(direction)];
}

/* The size of the diagonal step. At the end of a worm the two halves disagree, and the larger counts. */
int vertex_diagonal(struct vertex vertex);

/* The length and excess of all diagonal steps, of which the square lattice has none. Each is taken from the half with
 * the eastward edge, which matters only at the end of a worm. */
struct energy_terms vertex_diagonal_terms(const struct model *model, const struct grid *grid, const int8_t *flows,
                                          enum simd simd);

/* The left turns less the right turns of the arrows, in twelfths of a circle. The flow must be conserved. */
int vertex_turning(const struct grid *grid, struct vertex vertex);

#endif
