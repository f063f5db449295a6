/* Metropolis on single heights: each site in turn proposes to go up or down by one. */
#ifndef TERRACE_UPDATE_LOCAL_METROPOLIS_H
#define TERRACE_UPDATE_LOCAL_METROPOLIS_H

#include "base/random_lanes.h"
#include "model/surface.h"

struct metropolis {
    const struct model *model;
    const struct grid *grid;
    double temperature;
    int16_t *heights;
    int64_t walked; /* edges, in searches for corrals */
};

/* One move, plainly. The lowest bit of `draw` is set to go up, and the others decide whether it does. */
void metropolis_move(struct metropolis *metropolis, int site, uint32_t draw);

/* metropolis_move at x = first, first + 2, ... of one row, with those that need no search made in vectors.
 * `draws` is as long as random_lanes_fill makes it. */
void metropolis_row(struct metropolis *metropolis, int first, int y, const uint32_t *draws, enum simd simd);

/* Every site once, by four sublattices. */
void metropolis_sweep(struct metropolis *metropolis, struct random_lanes *lanes);

#endif
