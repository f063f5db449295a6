/* A weight on the distance from head to tail, which brings a far head back sooner. Closed surfaces do not feel it.
 * The warm-up turns it on where it pays: in the rough phase, and on a large lattice that stays out of the vector lanes.
 *
 * Square shells surround the tail, each twice as wide as the last. Shell s ends where the head's offset leaves
 * -r .. r - 1, with r = 2^s distance_bias_radius, and an open worm with its head there has the extra weight
 * (5/8)^s. */
#ifndef TERRACE_UPDATE_WORM_DISTANCE_BIAS_H
#define TERRACE_UPDATE_WORM_DISTANCE_BIAS_H

#include "model/grid.h"
#include "update/worm/draws.h"

enum { DISTANCE_BIAS_PASSING = 5 }; /* of the DRAW_LOW_VALUES */

/* Whether a step with this draw is turned back if it leads into the next shell out. */
static inline bool distance_bias_resists(uint16_t draw)
{
    return draw_low(draw) >= DISTANCE_BIAS_PASSING;
}

/* Narrow shells cost more in crossings than they gain. A tiny lattice gains nothing from the weight, but has shells all
 * the same, so that the exact values, which exist only there, can put it to the test. */
enum { DISTANCE_BIAS_TINY = 16 };
static inline int distance_bias_radius(const struct grid *grid)
{
    return grid->size <= DISTANCE_BIAS_TINY ? 2 : grid->size < 64 ? 32 : 16;
}

static inline int distance_bias_shell_for(int radius, struct point offset)
{
    const int reach = (offset.x < 0 ? ~offset.x : offset.x) | (offset.y < 0 ? ~offset.y : offset.y);
    return __builtin_clz((unsigned)radius - 1) - __builtin_clz((unsigned)(reach | (radius - 1)));
}

static inline int distance_bias_shell(const struct grid *grid, struct point offset)
{
    return distance_bias_shell_for(distance_bias_radius(grid), offset);
}

static inline bool distance_bias_goes_outward(const struct grid *grid, struct point offset, int direction)
{
    return distance_bias_shell(grid, point_step(offset, direction)) > distance_bias_shell(grid, offset);
}

#endif
