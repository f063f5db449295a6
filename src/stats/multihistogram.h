/* The inside of reweighting: a dataset as weighted points, and the free energies that go with them. */
#ifndef TERRACE_STATS_MULTIHISTOGRAM_H
#define TERRACE_STATS_MULTIHISTOGRAM_H

#include "stats/band.h"
#include "stats/dataset.h"

struct multihistogram {
    const struct dataset *dataset;
    int point_count;
    size_t sources;
    struct energy_point *points;
    struct band hessian; /* as its Cholesky factor */
    size_t first, end;   /* outside these, the shares are 0 */
    /* Each [sources], in one allocation: */
    double *beta, *counts, *f, *whole_f, *gradient, *step, *log_terms, *shares;
};

/* Solves for the whole dataset, which must have a source, and leaves that selected. Free it either way. */
MUST_CHECK bool multihistogram_solve(struct multihistogram *multi, const struct dataset *dataset, struct error *error);
void multihistogram_free(struct multihistogram *multi);

/* Selects all of the dataset but one slice, and solves again. */
MUST_CHECK bool multihistogram_leave_out(struct multihistogram *multi, int slice, struct error *error);

/* The selection's moments at `beta`. Returns the number of independent samples that count there. */
double multihistogram_moments(const struct multihistogram *multi, double beta, struct moments *moments);

/* ln Z at `beta`, up to a constant. */
double multihistogram_log_partition(const struct multihistogram *multi, double beta);

/* How many sources, from the coldest on, are joined by histograms that overlap well enough to fix their free energies.
 */
int multihistogram_joined_sources(struct multihistogram *multi);

/* Each source's part of the weight at `beta`. */
void multihistogram_source_shares(struct multihistogram *multi, double beta, double *shares);

#endif
