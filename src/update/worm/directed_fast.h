/* The directed worm's fast loop. It takes the very steps that head_choose and head_cross would. */
#ifndef TERRACE_UPDATE_WORM_DIRECTED_FAST_H
#define TERRACE_UPDATE_WORM_DIRECTED_FAST_H

#include "update/worm/directed_step.h"
#include "update/worm/walk_cache.h"

struct directed_fast {
    struct head *head;
    struct walk_cache cache;
    enum simd simd;
    int radius;           /* of the innermost shell */
    int64_t largest_flow; /* that the loop may make by itself */

    /* What an exit does, by its case. */
    int64_t edge[EXIT_CASES];        /* from the vertex's byte to the edge's flow */
    int64_t sign[EXIT_CASES];        /* of the change of that flow */
    uint64_t tally[EXIT_CASES];      /* changes of x, y, length and excess */
    size_t kinds_change[EXIT_CASES]; /* of the vertex that is left */
    size_t hazards[EXIT_CASES];      /* not 0 if the edge is empty, so that arrows out of its far end matter */

    /* The bounds of the stretch of steps under way. */
    int shell;
    uint64_t outer_mask, inner_shift, inner_mask;
    const uint16_t *draw, *end;
};

/* `bytes` has walk_cache_bytes of room. */
void directed_fast_init(struct directed_fast *loop, struct head *head, void *bytes, enum simd simd);

/* Takes a step for each of at most DRAWS_AT_ONCE draws, until one leaves the surface closed. Returns the draws used. */
size_t directed_fast_steps(struct directed_fast *loop, const uint16_t *draws, size_t count);

#endif
