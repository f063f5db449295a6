/* Ranks beyond the number of temperatures. They sleep through a run, but pass on a signal that they get. */
#ifndef TERRACE_TEMPERING_SPARES_H
#define TERRACE_TEMPERING_SPARES_H

#include "store/team.h"
#include "tempering/stop.h"

/* Rank 0's view of them. Each sends it exactly one message per run: on a signal, or else when it is woken. */
struct spares {
    const struct team *world;
    int first;   /* the lowest spare rank */
    int unheard; /* messages yet to come */
};

struct spares spares_of(const struct team *world, int working);

/* On a spare rank. Returns when rank 0 calls spares_wake. */
void spares_sleep(const struct team *world);

/* On rank 0. The first does not wait. */
enum stop_reason spares_signalled(struct spares *spares);
void spares_wake(struct spares *spares);

#endif
