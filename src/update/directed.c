#include "update/head.h"
#include "update/scatter.h"

enum { BATCH = 512 };

static struct head_rules *rules_of(const struct sampler *sampler)
{
    return (void *)((char *)sampler->workspace + open_worm_workspace_size(&sampler->grid));
}

static size_t workspace_size(const struct grid *grid)
{
    return open_worm_workspace_size(grid) + sizeof(struct head_rules);
}

static void set_temperature(struct sampler *sampler)
{
    head_rules_init(rules_of(sampler), &sampler->model, sampler->temperature);
}

static bool advance(struct sampler *sampler, const struct round *round)
{
    struct open_worm *worm = sampler->replica;
    struct head head = {&sampler->model, rules_of(sampler), open_worm_arrows(sampler),
                        &worm->state,    round->random,     false};
    struct random_lanes lanes = random_lanes_from(round->random, sampler->simd);
    uint32_t draws[BATCH];
    corral_search_restart(&head.rules->search);
    for (int64_t left = round->moves; left > 0; left -= BATCH) {
        const size_t count = left < BATCH ? (size_t)left : BATCH;
        random_lanes_fill(&lanes, draws, count);
        for (size_t i = 0; i < count; i++) {
            const int direction = head_choose(&head, draws[i]);
            if (direction != HEAD_STAYS)
                head_cross(&head, direction);
            else if (!open_worm_closed(sampler, round))
                return false;
        }
        if (head.outgrown) return surface_outgrown(round->error);
    }
    sampler->counts[TALLY_WALKED] += head.rules->search.walked;
    return true;
}

/* An open worm has the energy of the middle of its head's edge, and T ln a_0 = tau / 2 on top. */
static void weigh(const struct sampler *sampler, struct swap_offer *offer)
{
    const struct model *model = &sampler->model;
    const struct worm_state *worm = &((const struct open_worm *)sampler->replica)->state;
    offer->energy = model_energy(model, worm->terms);
    if (!worm->ends.open) return;
    const unsigned arrow = arrow_at(open_worm_arrows(sampler).kinds[worm->ends.head], worm->ends.edge);
    offer->energy += scatter_cost(model, arrow) / 2 + model->tau / 2;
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
    .weigh = weigh,
    .save = open_worm_save,
    .load = open_worm_load,
};
