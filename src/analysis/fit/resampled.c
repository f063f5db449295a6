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

static double variance_of_difference(const struct resampled *a, const struct resampled *b)
{
    return resampled_covariance(a, a) - 2 * resampled_covariance(a, b) + resampled_covariance(b, b);
}

struct fit_result resampled_fit_result(const struct resampled variations[VARIATION_COUNT], bool sizes_varied)
{
    const struct estimate chosen = resampled_estimate(variations);
    double squares = 0;
    for (int v = VARIATION_NONE + 1; v < VARIATION_COUNT; v++) {
        if (v == VARIATION_SIZES && !sizes_varied) continue;
        const double noise = v == VARIATION_SIZES ? variance_of_difference(&variations[v], variations) : 0;
        const double excess = pow(variations[v].value - chosen.value, 2) - noise;
        if (excess > 0 || isnan(excess)) squares += excess;
    }
    const double sys = sqrt(squares);
    return (struct fit_result){chosen.value, hypot(chosen.error, sys), chosen.error, sys};
}
