/* Which walks of corral.h a step of the head needs where vertices have diagonals (model/vertex.h).
 *
 * One step can add up to three arrows: on the diagonal of the vertex that it leaves, on the edge, and on the diagonal
 * of the tail if it closes the worm. Where an end of the worm leaves a diagonal in doubt, the smaller flow counts. The
 * step is refused if any of the three closes a clockwise cycle, a rule that reads the same backwards. */
#ifndef TERRACE_UPDATE_WORM_HONEYCOMB_CORRAL_H
#define TERRACE_UPDATE_WORM_HONEYCOMB_CORRAL_H

#include "update/worm/corral.h"

/* Whether a head at this vertex, leaving in this direction, puts an arrow on the diagonal that may close a cycle. */
static inline bool honeycomb_diagonal_matters(struct vertex vertex, int direction)
{
    return vertex.out[direction] != 0 && vertex_half_outflow(vertex, direction) == 0 &&
           vertex_half_outflow(vertex, direction ^ 2) == -1;
}

/* Where a walk leaves the half that has this edge, having come along the diagonal. An arrow must leave that half. */
static inline int honeycomb_way_from_diagonal(struct vertex vertex, int edge)
{
    const int right = edge % 2 ? edge : direction_beside(edge);
    return vertex.out[right] > 0 ? right : direction_beside(right);
}

/* A new arrow on the diagonal of u, into the half that has this edge. */
static inline struct new_arrow honeycomb_diagonal_arrow(struct vertex vertex, int u, int edge)
{
    return (struct new_arrow){u, edge ^ 2, honeycomb_way_from_diagonal(vertex, edge)};
}

/* For the whole step from u, along an edge inside the lattice. It leaves the arrows as they were. */
bool honeycomb_step_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction,
                                  int tail);

#endif
