/* A number that carries the jackknife with it: how it moves when any one slice of any one size is left out.
 *
 * Sizes are independent, so each has replicas of its own. A replica lies within a fraction of an error of the whole,
 * so a fit or a formula passes its shift on through its derivatives. */
#ifndef TERRACE_ANALYSIS_TRACKED_H
#define TERRACE_ANALYSIS_TRACKED_H

#include "analysis/forms.h"
#include "stats/curves.h"

struct tracked {
    double value; /* NaN if unknown */
    int size_count;
    double shift[FIT_MAX_POINTS][POOL_SLICES];
};

/* A number that does not move. */
void tracked_set(struct tracked *tracked, double value, int size_count);

/* These make it move with a point of the size at that place, or with another number. The value stays. */
void tracked_follow_point(struct tracked *tracked, double derivative, int place, const struct curve_point *point);
void tracked_follow(struct tracked *tracked, double derivative, const struct tracked *other);

double tracked_covariance(const struct tracked *a, const struct tracked *b);
struct estimate tracked_estimate(const struct tracked *tracked);

/* The first gives the value and the statistical error. The distances of the others from it add up, in quadrature, to
 * the systematic error. Leaving out sizes mostly adds noise, so of that distance only the rest counts, and none if
 * there was no size to spare. A fit that failed may have lain anywhere, so it leaves the systematic error unknown. */
struct finding tracked_finding(const struct tracked variations[VARIATION_COUNT], bool sizes_varied);

#endif
