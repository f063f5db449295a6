/* The end of a round: the even or the odd pairs of neighbouring temperatures try to swap their replicas. */
#ifndef TERRACE_TEMPERING_SWAP_H
#define TERRACE_TEMPERING_SWAP_H

#include "tempering/local_replicas.h"

/* Called whenever a rung of a whole copy has ended a round. It must leave the samplers alone. */
struct pulse {
    void (*beat)(void *context);
    void *context;
};

/* What the rounds that are played in one go have in common. */
struct rounds {
    struct local_replicas *replicas;
    uint64_t run_id;
    int64_t end; /* the number of the first round after them */
    struct pulse pulse;
    bool measured, tunes;
    bool ok; /* a rank that has failed declines all swaps */
};

/* The stream of one use in the rung's round, at that place of its copy. */
struct random rung_stream(const struct rounds *rounds, enum random_use use, const struct rung *rung, int place);

/* For the first and the last of this rank's rungs, if their copies go on beyond it. The neighbouring ranks call it too.
 */
void swap_between_ranks(const struct rounds *rounds);

/* For the pairs among `count` consecutive rungs, after any swaps between ranks. It also follows their replicas. */
void swap_within_rank(const struct rounds *rounds, struct rung *rungs, int count);

#endif
