/* The surfaces that one rank holds: a contiguous range of them, as parallel/partition.h numbers them. */
#ifndef TERRACE_TEMPERING_LOCAL_REPLICAS_H
#define TERRACE_TEMPERING_LOCAL_REPLICAS_H

#include "base/interrupt.h"
#include "parallel/comm.h"
#include "store/state.h"
#include "update/batch.h"

/* One temperature of one copy of the ladder. */
struct rung {
    struct batch_task task; /* with the sampler; first, so that a task leads to its rung */
    struct rung_state state;
    int copy, place;           /* `place` counts from the coldest temperature */
    int64_t round;             /* the next to play */
    int unfinished;            /* at place 0: the copy's rungs that are still in that round */
    struct record *record;     /* in copy 0, for all copies */
    struct block *block;       /* if there are several copies: the samples of the stretch under way */
    struct block *pooled;      /* beside the record then: that stretch of each group, as of the last pooling */
    struct trace *trace;       /* beside the record */
    struct kept_surfaces kept; /* likewise, with run.surfaces: those for the result file, as of the last pooling */
    struct kept_surfaces candidates; /* in a copy that holds some for that, */
    int64_t samples;                 /* and how many it has measured */
    struct local_replicas *replicas;
};

struct local_replicas {
    const struct comm *comm;
    struct partition partition;
    int temperature_count, copies;
    int first, count;
    struct rung *rungs; /* rungs[0] is surface `first` */
    struct batch *batch;
    struct waiting_sample waiting_sample; /* none between calls of rounds_play */
    struct kept_plan kept_plan;
    bool has_lost_surface; /* a candidate could not be taken, for this reason: */
    struct error loss;
    double waiting_seconds;
};

/* The header's live copies, flat, on the ladder of the settings. Not collective. They must be destroyed on failure too.
 */
MUST_CHECK bool local_replicas_create(struct local_replicas *replicas, const struct comm *comm,
                                      const struct run_header *header, struct interrupt interrupt, struct error *error);
void local_replicas_destroy(struct local_replicas *replicas);

/* NULL if another rank holds it. */
struct rung *local_replicas_find(const struct local_replicas *replicas, int surface);

/* The rungs of copy 0 that this rank holds; they are its first. */
int local_replicas_records(const struct local_replicas *replicas);

/* Likewise, those that hold candidates for run.surfaces. */
int local_replicas_holders(const struct local_replicas *replicas);

/* The most bytes that one of `ranks` ranks takes for its surfaces and their samples; 0 for a spare rank. */
size_t local_replicas_memory(const struct run_settings *settings, int rank, int ranks);

/* The record of a rung of copy 0, with the stretch under way as of the last pooling. */
void rung_whole_record(const struct rung *rung, struct record *record);

/* Likewise. */
bool rung_has_samples(const struct rung *rung);

void rung_set_ladder(struct rung *rung, double temperature, double sweeps_per_round);

/* The `move` of a rung_handler whose context is the replicas. For saving, after a pooling. */
MUST_CHECK bool local_replicas_give(void *context, unsigned parts, int index, struct rung_data *data,
                                    struct error *error);

/* Takes in those parts of a checkpoint. PART_LADDER alone serves that rung of every copy here. Without a chain, a
 * sampler goes on from its last closed surface. */
MUST_CHECK bool local_replicas_restore(struct local_replicas *replicas, unsigned parts, int index,
                                       const struct rung_data *data, struct error *error);

#endif
