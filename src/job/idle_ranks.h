/* Ranks beyond the number of temperatures. They sleep through a run, but pass on a signal that they get. */
#ifndef TERRACE_JOB_IDLE_RANKS_H
#define TERRACE_JOB_IDLE_RANKS_H

#include "job/stop.h"
#include "parallel/comm.h"

/* Rank 0's view of them. Each sends it exactly one message per run: on a signal, or else when it is woken. */
struct idle_ranks {
    const struct comm *world;
    int first;   /* the lowest idle rank */
    int unheard; /* messages yet to come */
};

struct idle_ranks idle_ranks_of(const struct comm *world, int working);

/* On an idle rank. Returns when rank 0 calls idle_ranks_wake. */
void idle_ranks_sleep(const struct comm *world);

/* On rank 0. The first does not wait. */
enum stop_reason idle_ranks_signalled(struct idle_ranks *idle);
void idle_ranks_wake(struct idle_ranks *idle);

#endif
