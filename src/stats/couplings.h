/* The errors of the g_wind. They are logarithms of chances that may rest on a single event. */
#ifndef TERRACE_STATS_COUPLINGS_H
#define TERRACE_STATS_COUPLINGS_H

#include "stats/moments.h"

/* Leaving out the block that holds every event of a shell leaves no logarithm to take. So this sets the jackknife's
 * shifts of the g_wind to first order in those of the chances. Each observable has `stride` shifts. */
void couplings_set_shifts(const struct model *model, const double values[OBS_COUNT], double *shifts, int stride);

/* The error of one shell's g that goes with these errors of its chance and of wind0, which may be large. */
double coupling_error(const struct model *model, int shell, const double values[OBS_COUNT],
                      const double errors[OBS_COUNT]);

#endif
