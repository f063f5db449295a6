/* One rank's steps in adding up the blocks of all copies. Pure arithmetic: no MPI, and no blocks.
 *
 * Sums of real numbers depend on their order, so the copies of a group are added up in a binary tree that follows from
 * their numbers alone: the n-th takes in the sums of n + 1, n + 2, n + 4 and so on, up to its lowest set bit. Sums flow
 * towards lower ranks and all ranks go through the trees in one order, so messages arrive in the order of the steps
 * that receive them, and no rank waits for ever. */
#ifndef TERRACE_TEMPERING_POOLING_PLAN_H
#define TERRACE_TEMPERING_POOLING_PLAN_H

#include <stdbool.h>

#include "parallel/partition.h"

/* A slot is the room for one block. */
struct pooling_step {
    enum pooling_action {
        POOL_TAKE,    /* the block of the surface `other` */
        POOL_RECEIVE, /* from the rank `other` */
        POOL_MERGE,   /* the slot `other` into this one */
        POOL_SEND,    /* to the rank `other` */
        POOL_KEEP     /* the whole sum of the group and temperature of the surface `other` */
    } action;
    int slot, other;
    bool is_deferred; /* until what it needs has arrived; all other steps come first */
};

struct pooling_plan {
    struct pooling_step *steps; /* room for them, or NULL to count only */
    int count, slots;
};

struct pooling_plan pooling_plan_of(int copies, int temperatures, int rank, int ranks, struct pooling_step *steps);

#endif
