/* The rungs of the ladder that one rank holds: a contiguous range. */
#ifndef TERRACE_TEMPERING_SHARE_H
#define TERRACE_TEMPERING_SHARE_H

#include "store/state.h"
#include "store/team.h"

struct rung {
    struct sampler *sampler;
    struct record *record;
    struct rung_state state;
};

struct share {
    const struct team *team;
    int first, count;
    struct rung *rungs; /* rungs[0] is rung `first` of the ladder */
    double waiting_seconds;
};

/* Flat surfaces on the ladder of the settings. Not collective. It must be destroyed on failure too. */
MUST_CHECK bool share_create(struct share *share, const struct team *team, const struct run_header *header,
                             struct error *error);
void share_destroy(struct share *share);

/* The most bytes that one of `ranks` ranks takes for this run, at a checkpoint; 0 for a spare rank. */
size_t share_memory(const struct run_settings *settings, int rank, int ranks);

/* For saving. */
struct rung_port share_source(struct share *share);

/* Takes in a rung of a checkpoint. Without PART_CHAIN it goes on from the last closed surface. */
MUST_CHECK bool share_restore(struct share *share, int rung, const struct rung_data *data, unsigned parts,
                              struct error *error);

/* Collective. Ends a stage of the warm-up: retunes the samplers, evens out their work and, if asked, moves the ladder.
 */
MUST_CHECK bool share_end_stage(struct share *share, const struct run_header *header, struct error *error);

#endif
