/* Bringing the samples of all copies to the rungs of copy 0.
 *
 * At the end of a stretch, a rank sets its blocks aside and plays on. Their sums pass from rank to rank meanwhile, and
 * the records take them in when they arrive, so those are up to date only after pooling_gather. */
#ifndef TERRACE_TEMPERING_POOLING_H
#define TERRACE_TEMPERING_POOLING_H

#include "tempering/local_replicas.h"
#include "tempering/pooling_plan.h"

struct pooling {
    struct local_replicas *replicas;
    struct pooling_plan plan;
    struct pool *pools; /* a ring, of which the oldest that is under way comes first */
    int capacity, oldest, under_way;
    int64_t rounds; /* that each copy here has measured; 0 until the first of this start */
};

/* For the replicas as they are now. Not collective. It must be destroyed on failure too, but not while under way. */
MUST_CHECK bool pooling_create(struct pooling *pooling, struct local_replicas *replicas, struct error *error);
void pooling_destroy(struct pooling *pooling);

/* The most bytes that one of `ranks` ranks takes for it. */
size_t pooling_memory(int copies, int temperatures, int rank, int ranks);

/* The measured rounds that each copy can play before the next pooling_end_rounds. */
int64_t pooling_rounds_left(const struct progress *progress);

/* Counts the measured rounds that each copy here has just played, which may reach the end of a stretch but not pass it.
 * Does not wait. If too many stretches are under way it is false, and must be called again after pooling_advance. */
MUST_CHECK bool pooling_end_rounds(struct pooling *pooling, const struct progress *progress, int64_t rounds);

/* Often, while any is under way. Does not wait. */
void pooling_advance(struct pooling *pooling);

/* Collective, with none under way. Makes rung_whole_record and the traffic of copy 0 cover all copies. It has no effect
 * on what the run does next. */
void pooling_gather(struct pooling *pooling);

/* Collective. Brings the kept surfaces to the rungs of copy 0, and returns how many each has. */
int pooling_gather_kept(const struct local_replicas *replicas);

#endif
