/* What the two worms share: a replica that may hold an open worm, and measuring at every k-th closure.
 *
 * A round is a fixed number of steps, and worms are swapped while open. The count of closures stays with the
 * temperature, and a measurement that is due is never put off; anything else would bias the samples. */
#ifndef TERRACE_UPDATE_WORM_OPEN_WORM_H
#define TERRACE_UPDATE_WORM_OPEN_WORM_H

#include "update/kernel.h"
#include "update/worm/arrows.h"

struct worm_state {
    struct worm_ends ends;
    struct energy_terms terms; /* updated at every step */
};

struct open_worm {
    struct worm_state state;
    _Alignas(16) char arrows[];
};

size_t open_worm_replica_size(const struct grid *grid);

/* A worm's workspace starts with this many bytes for the functions here. */
size_t open_worm_workspace_size(const struct grid *grid);

struct arrows open_worm_arrows(const struct sampler *sampler);

void open_worm_start(struct sampler *sampler);

/* Counts a closure, which a failed start is too, and says whether the surface must now be measured. */
static inline bool open_worm_count_closure(struct sampler *sampler)
{
    sampler->counts[TALLY_CLOSURES]++;
    return --sampler->counts[COUNT_UNTIL_MEASURE] <= 0;
}

/* The defining flows of the last surface that was measured. */
static inline int8_t *open_worm_measured(const struct sampler *sampler)
{
    return sampler->workspace;
}

/* The first measures the replica; the second, a surface that the caller has put in open_worm_measured. */
MUST_CHECK bool open_worm_measure(struct sampler *sampler, const struct round_plan *plan);
MUST_CHECK bool open_worm_measure_copy(struct sampler *sampler, const struct round_plan *plan,
                                       struct energy_terms terms);

/* For a caller that has measured that surface itself. */
void open_worm_emit(struct sampler *sampler, const struct round_plan *plan, const struct site_sums *site_sums);

/* To be called at each closure. */
static inline MUST_CHECK bool open_worm_closed(struct sampler *sampler, const struct round_plan *plan)
{
    return !open_worm_count_closure(sampler) || open_worm_measure(sampler, plan);
}

/* So that it measures once in about that many sweeps, and some more steps for a measurement's fixed cost. */
void open_worm_retune(struct sampler *sampler, double sweeps, double more_steps);

bool open_worm_save(struct sampler *sampler, struct state *state, struct error *error);
void open_worm_load(struct sampler *sampler, const struct state *state);

#endif
