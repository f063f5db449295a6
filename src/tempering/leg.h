/* A leg is the rounds from one meeting of a run's ranks to the next. They are played in batches. The clock sets the
 * length of both, but the chain is the same however it is cut. */
#ifndef TERRACE_TEMPERING_LEG_H
#define TERRACE_TEMPERING_LEG_H

#include "tempering/pooling.h"

struct leg {
    struct pooling *pooling; /* with the replicas */
    struct run_header *header;
    int64_t most_rounds; /* of each copy, before something falls due */
    int64_t batch;       /* the rounds of the first, the same on all ranks */
    /* Asked about ten times a second. Within a batch, the header is ahead of the surfaces. */
    bool (*wants_meeting)(void *context, const struct leg *leg, bool is_within_batch);
    void *context;
    /* Kept up to date: */
    double seconds_per_round; /* of the slowest rank; 0 until known, and then the leg is one batch */
    double batch_seconds;     /* that this rank's last one took */
    double lead_seconds;      /* that the slowest rank needs to catch up */
};

/* Collective. Plays at least one round, and leaves all ranks at the same one, with no pooling under way. Ranks that
 * share a copy play one batch. Those with whole copies go on, each at its own pace, until one wants a meeting. A rank
 * that fails does so alone, after it has kept the others company. */
MUST_CHECK bool leg_play(struct leg *leg, struct error *error);

/* The length of the next batch, after that many rounds have taken that long. */
int64_t leg_next_batch(const struct run_header *header, int64_t batch, int64_t rounds, double seconds);

#endif
