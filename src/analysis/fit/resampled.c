#include "analysis/fit/resampled.h"

#include <string.h>

void resampled_set(struct resampled *number, double value, int size_count)
{
    number->value = value;
    number->size_count = size_count;
    memset(number->shift, 0, (size_t)size_count * sizeof *number->shift);
}

void resampled_follow_point(struct resampled *number, double derivative, int place, const struct curve_point *point)
{
    for (int slice = 0; slice < DATASET_SLICES; slice++)
        number->shift[place][slice] += derivative * point->shift[slice];
}

void resampled_follow(struct resampled *number, double derivative, const struct resampled *other)
{
    for (int place = 0; place < number->size_count; place++)
        for (int slice = 0; slice < DATASET_SLICES; slice++)
            number->shift[place][slice] += derivative * other->shift[place][slice];
}

double resampled_covariance(const struct resampled *a, const struct resampled *b)
{
    double sum = 0;
    for (int place = 0; place < a->size_count; place++)
        for (int slice = 0; slice < DATASET_SLICES; slice++) sum += a->shift[place][slice] * b->shift[place][slice];
    return sum;
}

struct estimate resampled_estimate(const struct resampled *number)
{
    return (struct estimate){number->value, isnan(number->value) ? NAN : sqrt(resampled_covariance(number, number))};
}

void resampled_variances(const struct resampled *variations, double variances[FIT_MAX_POINTS])
{
    memset(variances, 0, FIT_MAX_POINTS * sizeof *variances);
    for (const struct resampled *number = variations; number <= variations + VARIATION_SIZES; number++)
        for (int place = 0; !isnan(number->value) && place < number->size_count; place++)
            variances[place] += pow(jackknife_error(number->shift[place], DATASET_SLICES), 2);
}

static double variance_of_difference(const struct resampled *a, const struct resampled *b)
{
    return resampled_covariance(a, a) - 2 * resampled_covariance(a, b) + resampled_covariance(b, b);
}

double resampled_error_of_difference(const struct resampled *a, const struct resampled *b)
{
    return sqrt(fmax(variance_of_difference(a, b), 0));
}

double resampled_excess(const struct resampled *varied, const struct resampled *chosen, bool less_noise)
{
    const double excess =
        pow(varied->value - chosen->value, 2) - (less_noise ? variance_of_difference(varied, chosen) : 0);
    return excess < 0 ? 0 : excess;
}

struct fit_result resampled_with_sys(const struct resampled *number, double sys)
{
    const struct estimate x = resampled_estimate(number);
    return (struct fit_result){x.value, hypot(x.error, sys), x.error, sys};
}

struct fit_result resampled_fit_result(const struct resampled variations[VARIATION_COUNT], bool sizes_varied)
{
    double squares = 0;
    for (int v = VARIATION_NONE + 1; v < VARIATION_COUNT; v++)
        if (v != VARIATION_SIZES || sizes_varied)
            squares += resampled_excess(&variations[v], variations, v == VARIATION_SIZES);
    return resampled_with_sys(variations, sqrt(squares));
}
