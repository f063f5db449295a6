/* A number with its jackknife: how it shifts when any one slice of time of any one size is left out.
 *
 * Sizes are independent, so each has jackknife samples of its own. A shift is a fraction of an error, so fits and
 * formulas need not be repeated for each: they pass it on by the chain rule. Numbers that come from the same data thus
 * keep their correlation. */
#ifndef TERRACE_ANALYSIS_FIT_RESAMPLED_H
#define TERRACE_ANALYSIS_FIT_RESAMPLED_H

#include "analysis/fit/ansatz.h"
#include "stats/curves.h"

struct resampled {
    double value; /* NaN if unknown */
    int size_count;
    double shift[FIT_MAX_POINTS][DATASET_SLICES];
};

/* Every quantity under every variation. */
struct resampled_fits {
    struct resampled of[QUANTITY_COUNT][VARIATION_COUNT], g_wind, scratch;
};

/* A number with no shifts. */
void resampled_set(struct resampled *number, double value, int size_count);

/* These add `derivative` times the shifts of a point of the size at `place`, or of another number. The value stays. */
void resampled_follow_point(struct resampled *number, double derivative, int place, const struct curve_point *point);
void resampled_follow(struct resampled *number, double derivative, const struct resampled *other);

double resampled_covariance(const struct resampled *a, const struct resampled *b);
struct estimate resampled_estimate(const struct resampled *number);

/* For each size, what its samples add to the variance of the chosen fit and to that of VARIATION_SIZES, whose noise
 * enters the systematic error. So it tells where more samples help most. */
void resampled_variances(const struct resampled *variations, double variances[FIT_MAX_POINTS]);

/* The statistical error of a - b. */
double resampled_error_of_difference(const struct resampled *a, const struct resampled *b);

/* What a variation adds to the square of the systematic error: that of its distance, if asked less what noise explains
 * of it. NaN if it failed. */
double resampled_excess(const struct resampled *varied, const struct resampled *chosen, bool less_noise);
struct fit_result resampled_with_sys(const struct resampled *number, double sys);

/* The first gives the value and the statistical error. The distances of the others from it add up, in quadrature, to
 * the systematic error. Leaving out sizes mostly adds noise, so of that distance only the rest counts, and none if
 * there was no size to spare. A fit that failed may have lain anywhere, so it leaves the systematic error unknown. */
struct fit_result resampled_fit_result(const struct resampled variations[VARIATION_COUNT], bool sizes_varied);

#endif
