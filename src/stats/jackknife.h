/* The jackknife for blocks of unequal weight:
 *
 *     error^2 = sum over blocks of (1 - share_b) (x_b - x)^2
 *
 * where x comes from all the data, x_b from all but block b, and share_b is that block's part of the data. For a mean
 * this is unbiased whatever the shares are, and with equal shares it is the usual formula. */
#ifndef TERRACE_STATS_JACKKNIFE_H
#define TERRACE_STATS_JACKKNIFE_H

#include <math.h>

/* What cannot be estimated is NaN. */
struct estimate {
    double value, error;
};

static inline struct estimate estimate_exp(struct estimate x)
{
    return (struct estimate){exp(x.value), exp(x.value) * x.error};
}

/* The signed root of one block's term. */
static inline double jackknife_shift(double whole, double without_block, double share)
{
    return sqrt(1 - share) * (without_block - whole);
}

static inline double jackknife_error(const double *shifts, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++) sum += shifts[i] * shifts[i];
    return sqrt(sum);
}

#endif
