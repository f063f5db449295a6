/* The samples of one model and size, from any number of temperatures and runs, in one energy histogram.
 *
 * A record enters with the weight 1 / (2 tau), so that counts are of independent samples. Bins with the same edges are
 * added, and so are equal temperatures: more runs add only their members. Time is cut into POOL_SLICES slices, each
 * the same stretch at every temperature of a run, and these are what the jackknife leaves out. */
#ifndef TERRACE_STATS_POOL_H
#define TERRACE_STATS_POOL_H

#include "base/error.h"
#include "stats/member.h"

enum { POOL_SLICES = 64 };

/* Beyond this many pool_beta_scale from the nearest source, no temperature is covered. */
#define REWEIGHT_REACH 2.5

struct pool_bin {
    double start, width;
    double (*sums)[ENERGY_BIN_SUMS]; /* [POOL_SLICES + 1]: per slice, and last their total */
};

/* One simulated temperature. */
struct pool_source {
    double temperature;
    double counts[POOL_SLICES + 1]; /* likewise */
    double sums[ENERGY_BIN_SUMS];
};

/* Starts as {.model = model}. */
struct pool {
    struct model model;
    int bin_count, source_count, member_count;
    struct pool_bin *bins;       /* by start, then width */
    struct pool_source *sources; /* by rising temperature */
    struct member *members;      /* likewise, then as added */
    double samples;
};

/* `estimates` are the record's. A record with under two blocks adds nothing: it has neither error nor weight.
 * `file` must outlive the pool and every doubt that comes of it. */
MUST_CHECK bool pool_add(struct pool *pool, const struct record *record, const char *file, double temperature,
                         const struct estimates *estimates, struct error *error);

/* Moves all of `other`, which has the same model, into the pool. */
MUST_CHECK bool pool_merge(struct pool *pool, struct pool *other, struct error *error);
void pool_free(struct pool *pool);

/* Sets, for each member, the place of one that it disagrees with, or -1. */
void pool_find_rivals(const struct pool *pool, int *rivals);

/* The place of the source whose 1/T is nearest to `beta`. The pool must have one. */
int pool_nearest(const struct pool *pool, double beta);

/* The change of 1/T over which a source's weights change by a factor of about e. */
double pool_beta_scale(const struct pool *pool, int source);

#endif
