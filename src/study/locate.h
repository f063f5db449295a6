/* Where the transition lies, roughly, from one torus and with no fit.
 *
 * g_wind1 falls as the temperature rises, and passes the design's level within a fraction of the reach of reweighting
 * from the transition, at every size. The way there is from the cold side, where runs are cheap and sound. */
#ifndef TERRACE_STUDY_LOCATE_H
#define TERRACE_STUDY_LOCATE_H

#include "stats/curves.h"

struct location_of_level {
    enum {
        LEVEL_FOUND,   /* at `temperature`, close to a run */
        LEVEL_GUESSED, /* `temperature` is the next one to run */
        LEVEL_NOWHERE  /* the surface is smooth at the warmest temperature that is worth a run, or rough at the coldest
                        */
    } kind;
    double temperature;
    double nearest;    /* the simulated temperature that says most of it */
    struct estimate g; /* g_wind1 there; NaN if no surface winds, or all do */
};

/* On the cold side of every transition but those of steps that cost next to nothing. */
double locate_first_temperature(const struct model *model);

/* The curves must have a simulated temperature. */
struct location_of_level locate_level(const struct curves *torus);

/* The change of temperature over which the weights of a run of that size change by a factor of about e. The specific
 * heat is that of `curves`, at the simulated temperature nearest to this one. */
double locate_scale(const struct curves *curves, int size, double temperature);

#endif
