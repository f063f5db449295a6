/* What a run's files hold, as it is in memory: a header, the same things for each rung of the ladder, and in a
 * checkpoint with copies, the same things for each surface. */
#ifndef TERRACE_STORE_STATE_H
#define TERRACE_STORE_STATE_H

#include "parallel/partition.h"
#include "settings/copies.h"
#include "store/result.h"
#include "update/sampler.h"

/* Holds no pointers, so that it can be broadcast. */
struct run_header {
    struct run_settings settings; /* with the count of copies, never "auto" */
    uint64_t id;
    int64_t sampler_version;
    int64_t next_round; /* names the next round's random streams; it never goes back, even when a warm-up starts over */
    int64_t live_copies; /* the ancestors, until the others have branched off */
    int64_t kept_count;  /* surfaces of each temperature in the result file */
    struct progress progress;
    char started_from[SETTINGS_MAX_PATH + 256]; /* the file that run.start has led to, or empty */
};

/* A replica is labelled by the end of the ladder that it was at last. One that is FALLING has been at the cold end
 * before that. Files call it "heading". */
enum replica_label { LABEL_NONE, LABEL_RISING, LABEL_FIRST_FALL, LABEL_FALLING, LABEL_COUNT };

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
    int32_t label; /* of the replica that is here now */
};

/* One rung, or one surface, on its way to or from a file. */
struct rung_data {
    struct rung_state state;
    struct record *record;
    struct snapshot snapshot;
    struct block *block;
    struct trace *trace;
    struct kept_surfaces kept; /* the kept surfaces of a rung, or the candidates of a surface */
    int64_t kept_samples;      /* that those candidates were taken from */
};

/* A rung has the surface of copy 0. The parts of copies are numbered by surface, and are moved apart from the others.
 */
enum rung_part {
    PART_LADDER = 1,     /* temperature, sweeps per round, traffic */
    PART_HISTOGRAMS = 2, /* the record; in a checkpoint with copies, without the stretch under way */
    PART_SURFACE = 4,    /* the snapshot's heights and winding */
    PART_CHAIN = 8,      /* the rest, whose meaning goes with the sampler version */
    PART_COPY = 16,      /* the heights, and the block of the stretch under way */
    PART_COPY_CHAIN = 32,
    PART_TRACE = 64,       /* not in format 1 */
    PART_KEPT = 128,       /* only in a result file, and only if there are any */
    PART_CANDIDATES = 256, /* for those; only in a checkpoint, and numbered by surface */
    PARTS_OF_RESULT = PART_LADDER | PART_HISTOGRAMS | PART_SURFACE | PART_TRACE,
    PARTS_OF_CHECKPOINT = PARTS_OF_RESULT | PART_CHAIN,
    PARTS_OF_COPIES = PART_COPY | PART_COPY_CHAIN
};

/* Rungs or surfaces pass to or from a file one at a time through `data`. The caller of `move` owns its arrays. */
struct rung_handler {
    bool (*move)(void *context, unsigned parts, int index, struct rung_data *data, struct error *error);
    void *context;
};

/* Of the surfaces that exist now. */
struct partition run_partition(const struct run_header *header, int ranks);

/* Room for every part. It must be freed on failure too. */
MUST_CHECK bool rung_data_create(struct rung_data *data, const struct run_settings *settings, struct error *error);
void rung_data_free(struct rung_data *data);
size_t rung_data_memory(const struct run_settings *settings);

/* The values that the first release recorded. */
extern const bool VALUE_IS_OF_FORMAT_1[VALUE_COUNT];

/* Whether every file of this model has that value. Others may have come after a run began, or mean nothing here.
 * No run on a torus is older than any value up to the windings. */
bool value_is_required(const struct model *model, enum sampled_value value);

/* Whether it was recorded for all samples. Files mark the sums of those that lack it with NaN; ask this instead. */
bool record_has_value(const struct record *record, enum sampled_value value);

bool block_has_samples(const struct block *block);
bool record_has_samples(const struct record *record);

bool progress_is_complete(const struct progress *progress);
int64_t progress_rounds_of_copy(const struct progress *progress);

/* Whether a run that was last started with the settings `before` has done all that those of `now` ask for. */
bool progress_is_enough(const struct progress *progress, const struct run_settings *before,
                        const struct run_settings *now);

/* Rounded up, but not for an error in the last digit, as of 3 / 0.1. */
int64_t rounds_for(double sweeps, double round_sweeps);

/* The rounds of all copies together that make that many sweeps. Each copy does equally many. */
int64_t progress_rounds_for(const struct progress *progress, double sweeps);

/* Blocks in a file: the used ones, at least one. */
int stored_blocks(const struct progress *progress);

#endif
