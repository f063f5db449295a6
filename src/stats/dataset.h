/* The samples of one model and size, from any number of temperatures and runs, in one energy histogram.
 *
 * A record enters with the weight 1 / (2 tauint), so that counts are of independent samples. Bins with the same edges
 * are added, and so are equal temperatures: more runs add only their members. Time is cut into DATASET_SLICES slices,
 * each the same stretch at every temperature of a run, and these are what the jackknife leaves out. */
#ifndef TERRACE_STATS_DATASET_H
#define TERRACE_STATS_DATASET_H

#include "base/error.h"
#include "stats/member.h"

enum { DATASET_SLICES = 64 };

/* Beyond this many dataset_beta_scale from the nearest source, no temperature is covered. */
#define REWEIGHT_REACH 2.5

struct dataset_bin {
    double start, width;
    double (*sums)[ENERGY_BIN_SUMS]; /* [DATASET_SLICES + 1]: per slice, and last their total */
};

/* One simulated temperature. */
struct dataset_source {
    double temperature;
    double counts[DATASET_SLICES + 1]; /* likewise */
    double sums[ENERGY_BIN_SUMS];
};

/* Starts as {.model = model}. */
struct dataset {
    struct model model;
    int bin_count, source_count, member_count;
    struct dataset_bin *bins;       /* by start, then width */
    struct dataset_source *sources; /* by rising temperature */
    struct member *members;         /* likewise, then as added */
    double samples;
};

/* `estimates` are the record's. A record with under two blocks adds nothing: it has neither error nor weight.
 * `file` must outlive the dataset and every verdict that comes of it. */
MUST_CHECK bool dataset_add(struct dataset *dataset, const struct record *record, const char *file, double temperature,
                            const struct estimates *estimates, struct error *error);

/* Moves all of `other`, which has the same model, into the dataset. */
MUST_CHECK bool dataset_merge(struct dataset *dataset, struct dataset *other, struct error *error);
void dataset_free(struct dataset *dataset);

/* Sets, for each member, the place of one that it disagrees with, or -1. */
void dataset_find_conflicts(const struct dataset *dataset, int *conflicts);

/* The part of all samples that lies in a slice. Short runs leave some empty. */
double dataset_slice_share(const struct dataset *dataset, int slice);

/* The place of the source whose 1/T is nearest to `beta`. The dataset must have one. */
int dataset_nearest(const struct dataset *dataset, double beta);

/* The change of 1/T over which a source's weights change by a factor of about e. */
double dataset_beta_scale(const struct dataset *dataset, int source);

/* The same for a run at that temperature, given the variance of its whole energy. */
double beta_scale(const struct model *model, double temperature, double energy_variance);

#endif
