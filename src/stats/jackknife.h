/* The jackknife for blocks of unequal weight:
 *
 *     error^2 = sum over blocks of (1 - share_b) (x_b - x)^2
 *
 * where x comes from all the data, x_b from all but block b, and share_b is that block's part of the data. For a mean
 * this is unbiased whatever the shares are, and with equal shares it is the usual formula. */
#ifndef TERRACE_STATS_JACKKNIFE_H
#define TERRACE_STATS_JACKKNIFE_H

/* What cannot be estimated is NaN. */
struct estimate {
    double value, error;
};

/* One block's term of the sum above. */
static inline double jackknife_term(double whole, double without_block, double share)
{
    return (1 - share) * (without_block - whole) * (without_block - whole);
}

#endif
