/* The inside of reweighting: a pool as weighted points, and the free energies that go with them. */
#ifndef TERRACE_STATS_MIXTURE_H
#define TERRACE_STATS_MIXTURE_H

#include "stats/pool.h"

struct mixture;

/* Solves for the whole pool, and leaves that selected. The pool must have a source and outlive the mixture. */
MUST_CHECK bool mixture_create(struct mixture **mixture, const struct pool *pool, struct error *error);
void mixture_destroy(struct mixture *mixture);

/* Selects all of the pool but one slice, and solves again. */
MUST_CHECK bool mixture_leave_out(struct mixture *mixture, int slice, struct error *error);

/* The selection's moments at `beta`. Returns the number of independent samples that count there. */
double mixture_moments(const struct mixture *mixture, double beta, struct moments *moments);

/* Each source's part of the weight at `beta`. */
void mixture_source_shares(struct mixture *mixture, double beta, double *shares);

#endif
