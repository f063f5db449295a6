/* One temperature of a ladder: an update, its tuned counts, and the replica that is at this temperature now.
 *
 * What sampler_advance does depends only on its arguments, the temperature and what sampler_save writes down. So a
 * run gives the same digits on any processor, on any number of ranks and across restarts. */
#ifndef TERRACE_UPDATE_SAMPLER_H
#define TERRACE_UPDATE_SAMPLER_H

#include <stddef.h>

#include "base/random.h"
#include "model/observables.h"
#include "update/update.h"

struct sampler;

/* `update` is one that update_choose gave. The surface starts flat; with UPDATE_SUBSTRATE, covered where that is the
 * likely phase. */
MUST_CHECK bool sampler_create(struct sampler **sampler, const struct model *model, enum update update,
                               double temperature, struct error *error);
void sampler_destroy(struct sampler *sampler);

/* Bytes that one sampler takes, and that saving or loading one takes for a moment on top. */
size_t sampler_memory(const struct model *model, enum update update);
size_t sampler_scratch_memory(const struct model *model);

/* ---- Sampling ---- */

struct sample_sink {
    void (*take)(void *context, const struct sample *sample); /* NULL discards */
    void *context;
};

/* The nearest to `wanted` sweeps that a round of this update can last; for 0, a good length. */
double sampler_round_sweeps(const struct model *model, enum update update, double wanted);

/* One round: a bounded amount of work, at least one move, fixed by `sweeps` and never by the state. It may give any
 * number of samples, or none. Fails if a step or a height outgrows its limit; the sampler is then spent. */
MUST_CHECK bool sampler_advance(struct sampler *sampler, double sweeps, struct random *random, struct sample_sink sink,
                                struct error *error);

/* ---- Warm-up only ---- */

/* Replaces the surface by one far from flat: covered where that phase can matter at the sampler's temperature, and
 * otherwise hot in a way that a short warm-up undoes at any size. */
MUST_CHECK bool sampler_start_far(struct sampler *sampler, struct random *random, struct error *error);

void sampler_set_temperature(struct sampler *sampler, double temperature);

/* Lets it tune for scalar code alone. This changes the chain, so it may follow from the settings but not the ranks. */
void sampler_stay_scalar(struct sampler *sampler);

/* Adapts the counts to the rounds since the last call, and returns their counted work per sweep: a positive number
 * that is roughly proportional to CPU time but comes from no clock. */
double sampler_retune(struct sampler *sampler);

/* ---- Swapping ---- */

/* The replica's weight is exp(-beta * energy - bias * distance), times what no temperature changes. The second
 * term is for an open worm. */
struct swap_offer {
    double beta, energy, bias, distance;
};

struct swap_offer sampler_offer(const struct sampler *sampler);

/* A swap is accepted with probability min(1, exp(this)). */
double swap_log_odds(const struct swap_offer *a, const struct swap_offer *b);

/* Swaps the replicas of two samplers of one run, without copying. */
void sampler_exchange(struct sampler *a, struct sampler *b);

/* The replica as one block of bytes. To swap between ranks, overwrite it with the other side's. */
void *sampler_replica(struct sampler *sampler);
size_t sampler_replica_size(const struct sampler *sampler);

/* ---- Saving ---- */

enum { SNAPSHOT_WORM_FIELDS = 6, SNAPSHOT_COUNTS = 8 };

/* A sampler's state, in a form that no kernel's layout shows in. Vertex (x, y), 0 <= x, y <= L, is the lower left
 * corner of site (x, y). A flow has the higher site on its left. On a torus, the flows from the last vertices are 0,
 * and the heights are one period, with the lowest at 0. The caller owns the arrays. */
struct snapshot {
    int8_t *east;                       /* [L + 1][L]: flow from vertex (x, y) to (x + 1, y) */
    int8_t *north;                      /* [L][L + 1]: flow from vertex (x, y) to (x, y + 1) */
    int16_t *heights;                   /* [L][L]: the closed surface that was last measured here */
    int32_t worm[SNAPSHOT_WORM_FIELDS]; /* open (0 or 1), head x, head y, tail x, tail y, the head's edge */
    int64_t counts[SNAPSHOT_COUNTS];    /* tuned counts and tallies, whose meaning goes with the version */
    int32_t winding[2];                 /* of the surface in `heights` */
};

MUST_CHECK bool sampler_save(struct sampler *sampler, struct snapshot *snapshot, struct error *error);

/* The surface of the last sample, into heights[L][L]. A sink may call this, even while the sampler is in a batch. */
MUST_CHECK bool sampler_measured_heights(struct sampler *sampler, int16_t *heights, int32_t winding[2],
                                         struct error *error);

/* Both fail on anything that is not a state of the model. The second is for a snapshot of another version:
 * it goes on from a closed surface with untuned counts. */
MUST_CHECK bool sampler_load(struct sampler *sampler, const struct snapshot *snapshot, struct error *error);
MUST_CHECK bool sampler_load_surface(struct sampler *sampler, const int16_t *heights, const int32_t winding[2],
                                     struct error *error);

#endif
