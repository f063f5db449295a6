/* The directed worm with one surface in each vector lane. Each lane takes exactly the steps of directed_step.h, from
 * its own draws and at its own temperature, so only the speed depends on what the other lanes hold. README.md in this
 * folder defines the terms, and works one step and one walk through. */
#ifndef TERRACE_UPDATE_LANES_LANES_H
#define TERRACE_UPDATE_LANES_LANES_H

#include "update/lanes/exit_table.h"
#include "update/lanes/short_draws.h"
#include "update/worm/directed.h"

struct lanes;

bool lanes_serve(const struct model *model);

/* How many of `wanted` surfaces of this model can be in lanes at once. It is 0 if its size or the processor is not
 * served. */
int lanes_capacity(const struct model *model, enum simd simd, int wanted);
size_t lanes_memory(const struct model *model, int capacity);

/* NULL if memory is short. */
struct lanes *lanes_create(const struct model *model, enum simd simd, int capacity);
void lanes_destroy(struct lanes *lanes);

int lanes_busy(const struct lanes *lanes);

/* Long corral walks can make the lanes slower than the scalar loop, so each temperature keeps an account, its credit:
 * the work that the scalar loop would have needed for its steps, less what the lanes have spent on them. The unit is
 * one operation of one lane, and a scalar step costs this many. A round leaves its lane when the credit falls below 0.
 * Credit is capped, so that an early gain cannot hide a long loss; an infinite one keeps rounds in their lanes. */
static const double LANES_SCALAR_STEP = 14;

static inline double lanes_most_credit(const struct grid *grid)
{
    return 16 * LANES_SCALAR_STEP * (grid->cells + 4 * DRAWS_AT_ONCE);
}

/* What the rounds at one temperature have in common. */
struct lanes_share {
    double credit;
    union {
        struct short_rules rules;
        struct exit_table table; /* if vertices have weights */
    };
};

void lanes_share_init(struct lanes_share *share, const struct head_rules *rules, double credit);

/* Puts a round in a free lane, unless a flow is too large. It must have no weight on distance. Its replica is out of
 * date until the round is back. */
MUST_CHECK bool lanes_enter(struct lanes *lanes, struct directed_round *round, struct lanes_share *share);

/* Makes one of the rounds leave at its next step. */
void lanes_evict(struct lanes *lanes);

/* Works until a round leaves, and hands that back. It may have steps left, for directed_finish. False if that round
 * has failed, with its error set; the lanes must then be cleared. At least one lane must be busy. */
MUST_CHECK bool lanes_run(struct lanes *lanes, struct directed_round **round);

void lanes_clear(struct lanes *lanes);

#endif
