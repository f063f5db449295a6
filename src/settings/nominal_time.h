/* What runs cost on a typical core near the transition. No clock enters, so plans made from it are the same on every
 * machine. docs/performance.md says on which processor it was measured. */
#ifndef TERRACE_SETTINGS_NOMINAL_TIME_H
#define TERRACE_SETTINGS_NOMINAL_TIME_H

#include "settings/settings.h"

/* In seconds. */
struct speed {
    double per_move;
    double per_sweep; /* besides its moves */
    double per_start; /* of each temperature: taking it up, saving it and reading it back */
    double per_copy;  /* adds to that */
};

/* With that many surfaces on each rank. */
struct speed nominal_speed(const struct model *model, enum update update, int surfaces);

/* Large surfaces outgrow the caches and have longer walks, so a move takes up to twice as long. */
static inline double speed_sweep_seconds(struct speed speed, int size)
{
    return speed.per_sweep + speed.per_move * size * size * (1 + size / (size + 200.0));
}

static inline double speed_start_seconds(struct speed speed, int copies)
{
    return speed.per_start + speed.per_copy * copies;
}

/* Of one temperature, with the warm-up of all copies. With run.precision it is a low guess. */
double run_total_sweeps(const struct run_settings *run);

/* Of the whole run on one rank. */
double nominal_seconds(const struct run_settings *run);

#endif
