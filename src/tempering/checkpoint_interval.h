/* The seconds from the end of one checkpoint to the start of the next. */
#ifndef TERRACE_TEMPERING_CHECKPOINT_INTERVAL_H
#define TERRACE_TEMPERING_CHECKPOINT_INTERVAL_H

#include <math.h>

#include "settings/settings.h"

/* With checkpoint.every = "auto", ten minutes, or so long that a save of those seconds takes 3% of the time. */
static inline double checkpoint_interval(const struct run_settings *settings, double save_seconds)
{
    static const double usual = 600, most_share = 0.03;
    if (settings->checkpoint_every > 0) return settings->checkpoint_every;
    return fmax(usual, save_seconds / most_share - save_seconds);
}

#endif
