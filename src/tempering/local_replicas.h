/* The rungs of the ladder that one rank holds: a contiguous range. */
#ifndef TERRACE_TEMPERING_LOCAL_REPLICAS_H
#define TERRACE_TEMPERING_LOCAL_REPLICAS_H

#include "parallel/comm.h"
#include "store/state.h"

struct rung {
    struct sampler *sampler;
    struct record *record;
    struct rung_state state;
};

struct local_replicas {
    const struct comm *comm;
    int first, count;
    struct rung *rungs; /* rungs[0] is rung `first` of the ladder */
    double waiting_seconds;
};

/* Flat surfaces on the ladder of the settings. Not collective. It must be destroyed on failure too. */
MUST_CHECK bool local_replicas_create(struct local_replicas *replicas, const struct comm *comm,
                                      const struct run_header *header, struct error *error);
void local_replicas_destroy(struct local_replicas *replicas);

/* The most bytes that one of `ranks` ranks takes for this run, at a checkpoint; 0 for a spare rank. */
size_t local_replicas_memory(const struct run_settings *settings, int rank, int ranks);

/* For saving. */
struct rung_port local_replicas_source(struct local_replicas *replicas);

/* Takes in a rung of a checkpoint. Without PART_CHAIN it goes on from the last closed surface. */
MUST_CHECK bool local_replicas_restore(struct local_replicas *replicas, int rung, const struct rung_data *data,
                                       unsigned parts, struct error *error);

/* Collective. Ends a stage of the warm-up: retunes the samplers, evens out their work and, if asked, moves the ladder.
 */
MUST_CHECK bool local_replicas_end_stage(struct local_replicas *replicas, const struct run_header *header,
                                         struct error *error);

#endif
