#include "stats/agreement.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>

/* A short or cold run may have seen none of the rare events that make the variance. If both sample one distribution,
 * the other's error, scaled to this one's length, is as good a guess as its own. */
static double cautious_variance(struct measurement own, struct measurement other)
{
    return fmax(pow(own.mean.error, 2), pow(other.mean.error, 2) * other.samples / own.samples);
}

bool measurements_agree(struct measurement a, struct measurement b, double comparisons)
{
    const double gap = fabs(a.mean.value - b.mean.value);
    if (isnan(gap + a.mean.error + b.mean.error) || a.blocks < 2 || b.blocks < 2) return false;
    /* Constants differ by their rounding alone. */
    if (gap <= 1e-9 * fmax(fabs(a.mean.value), fabs(b.mean.value))) return true;
    const double of_a = cautious_variance(a, b), variance = of_a + cautious_variance(b, a);
    if (variance == 0) return false;
    const double share = of_a / variance;
    const double freedom = 1 / (pow(share, 2) / (a.blocks - 1) + pow(1 - share, 2) / (b.blocks - 1));
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    return 2 * gsl_cdf_tdist_Q(gap / sqrt(variance), freedom) * comparisons > AGREEMENT_FALSE_ALARMS;
}
