/* The directed worm (Syljuasen and Sandvik, Phys. Rev. E 66, 046701): only the head moves, and its exits from a vertex
 * are weighted so that it seldom goes back. directed_step.h defines a step. */
#include "update/worm/directed_fast.h"

enum { CACHE_LINE = 64 };

static struct head_rules *rules_of(const struct sampler *sampler)
{
    char *free_room = (char *)sampler->workspace + open_worm_workspace_size(&sampler->grid);
    return (void *)(free_room + -(uintptr_t)free_room % CACHE_LINE);
}

static size_t workspace_size(const struct grid *grid)
{
    return open_worm_workspace_size(grid) + CACHE_LINE + sizeof(struct head_rules) + walk_cache_bytes(grid);
}

static void set_temperature(struct sampler *sampler)
{
    head_rules_init(rules_of(sampler), &sampler->model, sampler->temperature, BALANCE_GLOBAL);
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    struct worm_state *worm = &((struct open_worm *)sampler->replica)->state;
    struct head head = {&sampler->model, rules_of(sampler), open_worm_arrows(sampler), worm, plan->random, false};
    struct random_lanes lanes = random_lanes_from(plan->random, sampler->simd);
    struct directed_fast loop;
    uint32_t draws[DIRECTED_FAST_MOST_DRAWS];
    directed_fast_init(&loop, &head, head.rules + 1, sampler->simd);
    head.rules->search.walked = 0;
    for (int64_t left = plan->moves; left > 0; left -= DIRECTED_FAST_MOST_DRAWS) {
        const size_t count = left < DIRECTED_FAST_MOST_DRAWS ? (size_t)left : DIRECTED_FAST_MOST_DRAWS;
        random_lanes_fill(&lanes, draws, count);
        for (size_t used = 0; used < count;) {
            used += directed_fast_steps(&loop, draws + used, count - used);
            if (head.outgrown) return surface_outgrown(plan->error);
            if (!worm->ends.open && !open_worm_closed(sampler, plan)) return false;
        }
    }
    sampler->counts[TALLY_WALKED] += head.rules->search.walked;
    return true;
}

/* An open worm has the energy of the middle of its head's edge, and T ln a_0 = tau / 2 on top. */
static double energy(const struct sampler *sampler)
{
    const struct model *model = &sampler->model;
    const struct worm_state *worm = &((const struct open_worm *)sampler->replica)->state;
    const double of_flows = model_energy(model, worm->terms);
    if (!worm->ends.open) return of_flows;
    const unsigned arrow = arrow_at(open_worm_arrows(sampler).kinds[worm->ends.head], worm->ends.edge);
    return of_flows + scatter_cost(model, arrow) / 2 + model->tau / 2;
}

const struct kernel directed_kernel = {
    .round_sweeps = 4,
    .opens = true,
    .replica_size = open_worm_replica_size,
    .workspace_size = workspace_size,
    .start = open_worm_start,
    .set_temperature = set_temperature,
    .advance = advance,
    .retune = open_worm_retune,
    .energy = energy,
    .save = open_worm_save,
    .load = open_worm_load,
};
