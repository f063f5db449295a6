/* The inside of reweighting: a pool as weighted points, and the free energies that go with them. */
#ifndef TERRACE_STATS_MULTIHISTOGRAM_H
#define TERRACE_STATS_MULTIHISTOGRAM_H

#include "stats/dataset.h"

struct multihistogram;

/* Solves for the whole pool, and leaves that selected. The pool must have a source and outlive the mixture. */
MUST_CHECK bool multihistogram_create(struct multihistogram **solver, const struct dataset *dataset,
                                      struct error *error);
void multihistogram_destroy(struct multihistogram *solver);

/* Selects all of the pool but one slice, and solves again. */
MUST_CHECK bool multihistogram_leave_out(struct multihistogram *solver, int slice, struct error *error);

/* The selection's moments at `beta`. Returns the number of independent samples that count there. */
double multihistogram_moments(const struct multihistogram *solver, double beta, struct moments *moments);

/* Each source's part of the weight at `beta`. */
void multihistogram_source_shares(struct multihistogram *solver, double beta, double *shares);

#endif
