/* What a run's files hold, as it is in memory: a header, and the same things for each rung of the ladder. */
#ifndef TERRACE_STORE_STATE_H
#define TERRACE_STORE_STATE_H

#include "settings/settings.h"
#include "store/result.h"
#include "update/sampler.h"

/* Every file has the sums of the first so many values. In a file from before a later one was added, its sums are NaN.
 */
enum { REQUIRED_VALUES = 9 };

/* Holds no pointers, so that it can be broadcast. */
struct run_header {
    struct run_settings settings;
    uint64_t id;
    int64_t sampler_version;
    int64_t next_round; /* names the next round's random streams; it never goes back, even when a warm-up starts over */
    struct progress progress;
};

/* The end of the ladder that a replica was at last. One that is FALLING has been at the cold end before that. */
enum heading { HEADING_NONE, HEADING_RISING, HEADING_FIRST_FALL, HEADING_FALLING, HEADING_COUNT };

/* Sums over the current stage of the warm-up. */
struct stage_sums {
    double rounds;
    double samples, energy, energy_squared;
    double swaps_tried, swap_chances; /* with the next warmer temperature */
};

/* What the ladder keeps at a rung, beside the sampler and the record. Holds no pointers. */
struct rung_state {
    double temperature, sweeps_per_round;
    struct traffic traffic;
    struct stage_sums stage;
    int32_t heading; /* of the replica that is here now */
};

/* One rung on its way to or from a file. */
struct rung_data {
    struct rung_state state;
    struct record *record;
    struct snapshot snapshot;
};

enum rung_part {
    PART_LADDER = 1,     /* temperature, sweeps per round, traffic */
    PART_HISTOGRAMS = 2, /* the record */
    PART_SURFACE = 4,    /* the snapshot's heights */
    PART_CHAIN = 8,      /* the rest, whose meaning goes with the sampler version */
    PARTS_OF_RESULT = PART_LADDER | PART_HISTOGRAMS | PART_SURFACE,
    PARTS_OF_CHECKPOINT = PARTS_OF_RESULT | PART_CHAIN
};

/* A rank's rungs, which pass to or from a file one at a time through `data`. The caller of `move` owns its arrays. */
struct rung_port {
    bool (*move)(void *context, int rung, struct rung_data *data, struct error *error);
    void *context;
};

/* Room for every part. It must be freed on failure too. */
MUST_CHECK bool rung_data_create(struct rung_data *data, const struct model *model, struct error *error);
void rung_data_free(struct rung_data *data);
size_t rung_data_memory(const struct model *model);

bool progress_is_complete(const struct progress *progress);

/* Rounded up, but not for an error in the last digit, as of 3 / 0.1. */
int64_t rounds_for(int64_t sweeps, double round_sweeps);

/* Whether what was read is something that a run can have written. Flows are left to sampler_load. */
MUST_CHECK bool run_header_check(const struct run_header *header, struct error *error);
/* The second also clears the NaN out of empty bins. */
MUST_CHECK bool rung_data_check(struct rung_data *data, const struct run_header *header, unsigned parts,
                                struct error *error);

/* Rounds in a full block of a record that has ended that many, and blocks in a file: the used ones, at least one. */
int64_t stored_block_rounds(int64_t rounds);
int stored_blocks(int64_t rounds);

#endif
