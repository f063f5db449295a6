/* The lanes scatter with weights and draws of 8 bits, and still take the exits that all digits would give.
 *
 * The chances of all vertices cut the range of a draw into a few intervals, and all draws in one interval take the same
 * exits. So a lane gets, in place of a draw, a byte that takes those very exits under its rounded weights. Where there
 * is no such byte, it gets NO_SHORT_DRAW and leaves the step to scalar code. */
#ifndef TERRACE_UPDATE_LANES_SHORT_DRAWS_H
#define TERRACE_UPDATE_LANES_SHORT_DRAWS_H

#include "update/worm/directed_step.h"

enum {
    SHORT_WEIGHT_ONE = 255,
    LARGEST_SHORT_DRAW = 254,
    NO_SHORT_DRAW = 255,
    MOST_INTERVALS = 16 /* three weights make at most 12 */
};

/* For one temperature. */
struct short_rules {
    uint8_t weight[4];                  /* of an edge, by its arrow */
    int limit_count;                    /* one less than the intervals */
    int16_t limits[MOST_INTERVALS - 1]; /* as in draws.h, rising */
    uint8_t of_interval[MOST_INTERVALS];
};

void short_rules_init(struct short_rules *rules, const struct head_rules *exact);

/* Shortens `count` draws, and ends them with NO_SHORT_DRAW. Both arrays must have room for DRAWS_AT_ONCE and one. */
void short_draws_make(uint8_t *made, const struct short_rules *rules, const uint16_t *draws, int count);

#endif
