/* The directed worm has one chain and three ways to take its steps: plainly (directed_step.h), in a fast scalar loop
 * (directed_fast.h), and in vector lanes (lanes/lanes.h). A round can pass from one to another at any step. */
#ifndef TERRACE_UPDATE_WORM_DIRECTED_H
#define TERRACE_UPDATE_WORM_DIRECTED_H

#include "update/worm/directed_step.h"

/* A round under way. */
struct directed_round {
    struct sampler *sampler;
    struct round_plan plan;
    struct head head;
    struct draws draws;
};

static inline bool directed_has_distance_bias(const struct sampler *sampler)
{
    return sampler->counts[COUNT_DISTANCE_BIAS] != 0;
}

/* `rules` are those of the sampler's temperature, in global balance. */
void directed_begin(struct directed_round *round, struct sampler *sampler, const struct round_plan *plan,
                    struct head_rules *rules);

/* Takes the steps that are left, in the scalar loop. `scratch` has walk_cache_bytes of room. */
MUST_CHECK bool directed_finish(struct directed_round *round, void *scratch);

#endif
