/* What an update has to provide, and the sampler's insides that it works on. */
#ifndef TERRACE_UPDATE_KERNEL_H
#define TERRACE_UPDATE_KERNEL_H

#include "base/random_lanes.h"
#include "model/measure.h"
#include "update/sampler.h"

/* A snapshot's counts. The tallies run from one retuning to the next. */
enum count {
    COUNT_MEASURE_EVERY, /* closures of a worm between measurements */
    COUNT_UNTIL_MEASURE,
    TALLY_MOVES,
    TALLY_CLOSURES,
    TALLY_WALKED,  /* vertices, in searches for corrals */
    TALLY_SAMPLES, /* these two only for a kernel that has `work` */
    TALLY_BARE_SITES,
    COUNT_DISTANCE_BIAS, /* 1 if the directed worm has the weight of distance_bias.h */
    COUNTS_IN_USE
};

struct sampler {
    struct model model;
    struct grid grid;
    double temperature;
    enum simd simd;
    bool stays_scalar;
    const struct kernel *kernel;
    int64_t counts[SNAPSHOT_COUNTS];
    void *replica;   /* goes from temperature to temperature, so it holds no pointers */
    void *workspace; /* stays */
    void *tables;    /* that a kernel may allocate when it first needs them; freed when the temperature changes */
};

/* One sampler's part in a round. */
struct round_plan {
    int64_t moves;
    struct random *random;
    struct sample_sink sink;
    struct error *error;
};

/* A state in the grid's layout. The worm's ends are not saved when the surface is closed. */
struct state {
    int8_t *flows;
    int16_t *heights;     /* the last closed surface */
    struct point winding; /* of that */
    struct worm_ends {
        bool open;
        struct point head, tail;
        int edge; /* the direction, from the head, of the edge that it came by */
    } ends;
};

/* workspace_size, start, set_temperature, retune, work and add_to_offer may be NULL. */
struct kernel {
    double round_sweeps;
    bool opens; /* whether a round may end with an open worm */
    size_t (*replica_size)(const struct grid *grid);
    size_t (*workspace_size)(const struct grid *grid);
    /* Both blocks come zeroed; `start` makes the first surface of them. */
    void (*start)(struct sampler *sampler);
    void (*set_temperature)(struct sampler *sampler);
    bool (*advance)(struct sampler *sampler, const struct round_plan *plan);
    void (*retune)(struct sampler *sampler);
    double (*work)(const struct sampler *sampler);   /* per move, from the tallies; by default, from TALLY_WALKED */
    double (*energy)(const struct sampler *sampler); /* for a swap */
    void (*add_to_offer)(const struct sampler *sampler, struct swap_offer *offer);
    /* `save` gets zeroed arrays; `load` gets a state that has been checked. */
    bool (*save)(struct sampler *sampler, struct state *state, struct error *error);
    void (*load)(struct sampler *sampler, const struct state *state);
};

extern const struct kernel directed_kernel, worm_kernel, wolff_kernel, local_kernel, substrate_kernel,
    six_vertex_kernel;

/* For a caller that takes the steps itself: what sampler_advance does before a round, and after one that failed. */
struct round_plan round_plan_begin(struct sampler *sampler, double sweeps, struct random *random,
                                   struct sample_sink sink, struct error *error);
bool round_plan_failed(const struct sampler *sampler, struct error *error);

static inline void round_plan_emit(const struct round_plan *plan, const struct model *model,
                                   const struct site_sums *site_sums)
{
    const struct sample sample = site_sums_sample(site_sums, model);
    if (plan->sink.take) plan->sink.take(plan->sink.context, &sample);
}

#endif
