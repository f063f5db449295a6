/* The directed worm's random numbers: one draw of 16 bits for each step of a round, in order.
 *
 * The lowest bits decide about the weight on distance. The others are the leading digits of a uniform number u, which
 * picks the exit. They settle whether u is below a chance unless that has the same leading digits; only such a tie
 * takes further digits, from the round's own stream. */
#ifndef TERRACE_UPDATE_WORM_DRAWS_H
#define TERRACE_UPDATE_WORM_DRAWS_H

#include <stdbool.h>

#include "base/random_lanes.h"

enum { DRAW_LOW_VALUES = 8, DRAW_LEADING_VALUES = 0x10000 / DRAW_LOW_VALUES };

static inline int draw_low(uint16_t draw)
{
    return draw % DRAW_LOW_VALUES;
}

static inline int draw_leading(uint16_t draw)
{
    return draw / DRAW_LOW_VALUES;
}

/* Leading digits below this limit mean u < chance, and above it u >= chance. Chances of 0 and 1 cannot tie. */
static inline int draw_limit(double chance)
{
    return chance > 0 ? (int)(chance * DRAW_LEADING_VALUES) : -1;
}

/* All of u, with few enough further digits that the sum is exact. */
static inline double draw_refined(uint16_t draw, struct random *random)
{
    return (draw_leading(draw) + (double)(random_bits(random) >> 24) * 0x1p-40) / DRAW_LEADING_VALUES;
}

static inline bool draw_is_below(uint16_t draw, double chance, struct random *random)
{
    const int limit = draw_limit(chance);
    return RARELY(draw_leading(draw) == limit) ? draw_refined(draw, random) < chance : draw_leading(draw) < limit;
}

enum { DRAWS_AT_ONCE = 1024, DRAWS_READ_AHEAD = 16 };

struct draws {
    int next, end;  /* places in `made` */
    int64_t unmade; /* steps of the round beyond `end` */
    struct random_lanes source;
    uint16_t made[DRAWS_AT_ONCE + DRAWS_READ_AHEAD];
};

static inline void draws_init(struct draws *draws, int64_t steps, struct random *random, enum simd simd)
{
    draws->next = draws->end = 0;
    draws->unmade = steps;
    draws->source = random_lanes_from(random, simd);
}

static inline int64_t draws_left(const struct draws *draws)
{
    return draws->end - draws->next + draws->unmade;
}

/* Whether the round has another step. If so, its draw is made[next]. */
static inline bool draws_ready(struct draws *draws)
{
    if (draws->next < draws->end) return true;
    if (draws->unmade == 0) return false;
    draws->next = 0;
    draws->end = draws->unmade < DRAWS_AT_ONCE ? (int)draws->unmade : DRAWS_AT_ONCE;
    draws->unmade -= draws->end;
    random_lanes_fill(&draws->source, draws->made, (size_t)(draws->end + 1) / 2);
    return true;
}

#endif
