#include "stats/anova.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <math.h>

#include "stats/record.h"

static const double FALSE_ALARMS = 1e-5, MOST_CORRELATION = 0.8;

enum { FEWEST_DEGREES_OF_FREEDOM = 12 };

struct total {
    double samples, sum;
};

static void add_to(struct total *total, const struct block_sum *block)
{
    total->samples += block->samples;
    total->sum += block->sum;
}

/* The variance of a long mean times its samples, from the scatter within groups. Blocks that are short for the
 * autocorrelation time understate it by (1 - r) / (1 + r), where r is the correlation of neighbours. */
static double variance_within(const struct block_sum *blocks, int count, const struct total *groups, int filled)
{
    double squares = 0, products = 0, last[RECORD_MOST_GROUPS] = {0};
    for (const struct block_sum *block = blocks; block < blocks + count; block++) {
        const struct total *group = &groups[block->group];
        const double residual = (block->sum - block->samples * group->sum / group->samples) / sqrt(block->samples);
        squares += residual * residual;
        products += residual * last[block->group];
        last[block->group] = residual;
    }
    if (squares == 0) return 0;
    /* Taking out each group's mean has lowered the correlation by about one over its number of blocks. */
    const double correlation = fmin(fmax(products / squares + (double)filled / count, 0), MOST_CORRELATION);
    return squares / (count - filled) * (1 + correlation) / (1 - correlation);
}

static bool means_agree(const struct total *parts, int count, struct total all, double variance, int freedom)
{
    const double mean = all.sum / all.samples;
    double squares = 0;
    int filled = 0;
    for (const struct total *part = parts; part < parts + count; part++) {
        if (part->samples == 0) continue;
        squares += part->samples * pow(part->sum / part->samples - mean, 2);
        filled++;
    }
    /* Constants differ by their rounding alone. */
    if (filled < 2 || squares <= all.samples * pow(1e-9 * mean, 2)) return true;
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    return variance > 0 && gsl_cdf_fdist_Q(squares / (filled - 1) / variance, filled - 1, freedom) > FALSE_ALARMS;
}

bool groups_agree(const struct block_sum *blocks, int count)
{
    struct total groups[RECORD_MOST_GROUPS] = {0}, parities[2] = {0}, all = {0};
    int filled = 0;
    for (const struct block_sum *block = blocks; block < blocks + count; block++) {
        filled += groups[block->group].samples == 0;
        add_to(&groups[block->group], block);
        add_to(&parities[block->group % 2], block);
        add_to(&all, block);
    }
    const int freedom = count - filled;
    if (filled < 2 || freedom < FEWEST_DEGREES_OF_FREEDOM) return true;
    const double variance = variance_within(blocks, count, groups, filled);
    return means_agree(groups, RECORD_MOST_GROUPS, all, variance, freedom) &&
           means_agree(parities, 2, all, variance, freedom);
}
