/* How the directed worm's head leaves a vertex.
 *
 * Between vertices the head stands in the middle of an edge, with the higher of the energies before and after that edge
 * changes. So edge d of a vertex weighs a_d = exp(-max(dE_d, 0) / T), where dE_d is the cost of pushing flow out along
 * it, and a closed surface weighs 1. Costs are those of linear steps, so there are three weights: 1 for an edge with an
 * arrow in, and one each for an empty edge and for an arrow out. */
#ifndef TERRACE_UPDATE_WORM_SCATTER_H
#define TERRACE_UPDATE_WORM_SCATTER_H

#include "update/worm/arrows.h"

/* max(dE, 0) for an edge of this kind. */
double scatter_barrier(const struct model *model, unsigned arrow);

/* Global balance is enough for a chain, and faster; so is its mirror image. A worm that is a proposal for Metropolis
 * needs detailed balance. */
enum balance { BALANCE_GLOBAL, BALANCE_MIRRORED, BALANCE_DETAILED };

/* The ways out of a vertex, anticlockwise from the edge that the head came by. */
enum turn { TURN_RIGHT, TURN_AHEAD, TURN_LEFT, TURN_BACK, TURNS };

static inline int direction_after(int edge, int turn)
{
    return (edge + 1 + turn) % DIRECTIONS;
}

/* From the weights of the edges, by turn: the chance of each turn or an earlier one, with the fewest bounces. */
void scatter_chances(const double weights[TURNS], enum balance balance, double up_to[TURN_BACK]);

#endif
