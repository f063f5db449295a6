/* How the directed worm's head leaves a vertex.
 *
 * Between vertices the head stands in the middle of an edge, with the mean of the energies before and after that edge
 * changes. So edge d of a vertex weighs a_d = exp(-dE_d / 2T), where dE_d is the cost of pushing flow out along it,
 * and a closed surface weighs a_0 = exp(tau / 2T). Costs are those of linear steps, which an arrow's kind fixes. */
#ifndef TERRACE_UPDATE_WORM_SCATTER_H
#define TERRACE_UPDATE_WORM_SCATTER_H

#include "update/worm/arrows.h"

/* dE for an edge of this kind. */
double scatter_cost(const struct model *model, unsigned arrow);

/* ln(a_d / a_0): a worm starts with probability min(1, exp(this)), and closes with min(1, exp(-this)). */
double scatter_log_weight(const struct model *model, double temperature, unsigned arrow);

/* Global balance is enough for a chain, and faster. A worm that is a proposal for Metropolis needs detailed balance. */
enum balance { BALANCE_GLOBAL, BALANCE_DETAILED };

/* chance[in][out], with as few bounces as the weights allow. */
void scatter_chances(const struct model *model, double temperature, unsigned kinds, enum balance balance,
                     double chance[DIRECTIONS][DIRECTIONS]);

#endif
