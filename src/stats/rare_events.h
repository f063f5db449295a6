/* Errors of values that rest on few events, or on none.
 *
 * The scatter of k events gives the error sqrt(k), which is too small just when k happens to be low, and 0 for k = 0.
 * So such an error allows for a few more events than were seen, unless the model's weights rule them out. */
#ifndef TERRACE_STATS_RARE_EVENTS_H
#define TERRACE_STATS_RARE_EVENTS_H

#include "stats/excitations.h"
#include "stats/jackknife.h"

enum motion {
    MOTION_SOUND,
    MOTION_SELDOM, /* too few events, of sizes that the weights do not bound */
    MOTION_STUCK   /* frozen where the weights do not bear it out, or at odds with them */
};

struct rarity {
    double least_error[OBS_COUNT];
    bool is_rare[OBS_COUNT];     /* it rests on few events, or none */
    bool is_constant[OBS_COUNT]; /* its scatter is that of rounding, or of less than an event */
    bool is_frozen;              /* all are rare */
    enum motion motion;
};

/* `shifts` has the jackknife's for each observable, `stride` apart. `blocks` of them come from samples. */
struct rarity rarity_of(const struct ensemble *ensemble, const double *shifts, int stride, int blocks);

/* An error that is NaN stays so. */
static inline struct estimate estimate_at_least(struct estimate estimate, double least_error)
{
    return (struct estimate){estimate.value, least_error > estimate.error ? least_error : estimate.error};
}

#endif
