/* Random numbers in bulk: eight xoshiro256++ generators side by side, seeded from one stream. */
#ifndef TERRACE_BASE_RANDOM_LANES_H
#define TERRACE_BASE_RANDOM_LANES_H

#include <stddef.h>

#include "base/random.h"
#include "base/simd.h"

enum { RANDOM_LANES = 8 };

struct random_lanes {
    uint64_t state[4][RANDOM_LANES];
    struct random *source; /* for the odd extra number */
    enum simd simd;
};

struct random_lanes random_lanes_from(struct random *source, enum simd simd);

/* Both write whole groups: leave room for `count` rounded up to a multiple of 2 * RANDOM_LANES. */

/* Words of 32 bits. */
void random_lanes_fill(struct random_lanes *lanes, void *words, size_t count);

/* Words in which each bit is set independently with probability `chance` < 1. */
void random_lanes_masks(struct random_lanes *lanes, double chance, uint64_t *masks, size_t count);

#endif
