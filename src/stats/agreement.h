/* Whether two independent estimates of one mean can both be right: Welch's test, with Bonferroni's allowance for the
 * number of comparisons. */
#ifndef TERRACE_STATS_AGREEMENT_H
#define TERRACE_STATS_AGREEMENT_H

#include <stdbool.h>

#include "stats/jackknife.h"

/* At most this share of healthy families of comparisons has a disagreement. */
#define AGREEMENT_FALSE_ALARMS 1e-3

struct measurement {
    struct estimate mean;
    double samples;
    int blocks; /* that the error comes from */
};

/* `comparisons` counts all in the family, this one included. A NaN agrees with nothing, so leave out what has no
 * error. */
bool measurements_agree(struct measurement a, struct measurement b, double comparisons);

#endif
