#include "analysis/tracked.h"

#include <string.h>

void tracked_set(struct tracked *tracked, double value, int size_count)
{
    tracked->value = value;
    tracked->size_count = size_count;
    memset(tracked->shift, 0, (size_t)size_count * sizeof *tracked->shift);
}

void tracked_follow_point(struct tracked *tracked, double derivative, int place, const struct curve_point *point)
{
    for (int slice = 0; slice < POOL_SLICES; slice++) tracked->shift[place][slice] += derivative * point->shift[slice];
}

void tracked_follow(struct tracked *tracked, double derivative, const struct tracked *other)
{
    for (int place = 0; place < tracked->size_count; place++)
        for (int slice = 0; slice < POOL_SLICES; slice++)
            tracked->shift[place][slice] += derivative * other->shift[place][slice];
}

double tracked_covariance(const struct tracked *a, const struct tracked *b)
{
    double sum = 0;
    for (int place = 0; place < a->size_count; place++)
        for (int slice = 0; slice < POOL_SLICES; slice++) sum += a->shift[place][slice] * b->shift[place][slice];
    return sum;
}

struct estimate tracked_estimate(const struct tracked *tracked)
{
    return (struct estimate){tracked->value, isnan(tracked->value) ? NAN : sqrt(tracked_covariance(tracked, tracked))};
}

static double variance_of_difference(const struct tracked *a, const struct tracked *b)
{
    return tracked_covariance(a, a) - 2 * tracked_covariance(a, b) + tracked_covariance(b, b);
}

struct finding tracked_finding(const struct tracked variations[VARIATION_COUNT], bool sizes_varied)
{
    const struct estimate chosen = tracked_estimate(variations);
    double squares = 0;
    for (int v = VARIATION_NONE + 1; v < VARIATION_COUNT; v++) {
        if (v == VARIATION_SIZES && !sizes_varied) continue;
        const double noise = v == VARIATION_SIZES ? variance_of_difference(&variations[v], variations) : 0;
        const double excess = pow(variations[v].value - chosen.value, 2) - noise;
        if (excess > 0 || isnan(excess)) squares += excess;
    }
    const double sys = sqrt(squares);
    return (struct finding){chosen.value, hypot(chosen.error, sys), chosen.error, sys};
}
