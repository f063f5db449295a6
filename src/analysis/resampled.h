/* A number that carries the jackknife with it: how it moves when any one slice of any one size is left out.
 *
 * Sizes are independent, so each has replicas of its own. A replica lies within a fraction of an error of the whole,
 * so a fit or a formula passes its shift on through its derivatives. */
#ifndef TERRACE_ANALYSIS_RESAMPLED_H
#define TERRACE_ANALYSIS_RESAMPLED_H

#include "analysis/ansatz.h"
#include "stats/curves.h"

struct resampled {
    double value; /* NaN if unknown */
    int size_count;
    double shift[FIT_MAX_POINTS][DATASET_SLICES];
};

/* A number that does not move. */
void resampled_set(struct resampled *resampled, double value, int size_count);

/* These make it move with a point of the size at that place, or with another number. The value stays. */
void resampled_follow_point(struct resampled *resampled, double derivative, int place, const struct curve_point *point);
void resampled_follow(struct resampled *resampled, double derivative, const struct resampled *other);

double resampled_covariance(const struct resampled *a, const struct resampled *b);
struct estimate resampled_estimate(const struct resampled *resampled);

/* The first gives the value and the statistical error. The distances of the others from it add up, in quadrature, to
 * the systematic error. Leaving out sizes mostly adds noise, so of that distance only the rest counts, and none if
 * there was no size to spare. A fit that failed may have lain anywhere, so it leaves the systematic error unknown. */
struct fit_result resampled_fit_result(const struct resampled variations[VARIATION_COUNT], bool sizes_varied);

#endif
