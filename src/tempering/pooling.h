/* Bringing the samples of all copies to the rungs of copy 0. Both calls are collective. */
#ifndef TERRACE_TEMPERING_POOLING_H
#define TERRACE_TEMPERING_POOLING_H

#include "tempering/local_replicas.h"

/* Makes rung_whole_record and the traffic of copy 0 cover all copies. It has no effect on what the run does next. */
void pooling_gather(struct local_replicas *replicas);

/* Counts the measured rounds that each copy has just played, which may reach the end of a stretch but not pass it. */
void pooling_end_rounds(struct local_replicas *replicas, const struct progress *progress, int64_t rounds);

/* The measured rounds that each copy can play before the next pooling_end_rounds. Not collective. */
int64_t pooling_rounds_left(const struct progress *progress);

/* Collective. Brings the kept surfaces to the rungs of copy 0, and returns how many each has. */
int pooling_gather_kept(const struct local_replicas *replicas);

#endif
