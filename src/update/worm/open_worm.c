#include "update/worm/open_worm.h"

#include <math.h>
#include <string.h>

size_t open_worm_replica_size(const struct grid *grid)
{
    return sizeof(struct open_worm) + arrows_bytes(grid);
}

size_t open_worm_workspace_size(const struct grid *grid)
{
    return surface_defining_flows(grid);
}

struct arrows open_worm_arrows(const struct sampler *sampler)
{
    struct open_worm *worm = sampler->replica;
    return arrows_in(&sampler->grid, worm->arrows);
}

void open_worm_start(struct sampler *sampler)
{
    const struct arrows arrows = open_worm_arrows(sampler);
    arrows_clear(&arrows);
    /* Until it is tuned: rare enough to afford on a cold surface, where every step is a closure. */
    sampler->counts[COUNT_MEASURE_EVERY] = sampler->counts[COUNT_UNTIL_MEASURE] =
        1 + model_sites(&sampler->model) / 128;
}

void open_worm_emit(struct sampler *sampler, const struct round_plan *plan, const struct site_sums *site_sums)
{
    sampler->counts[COUNT_UNTIL_MEASURE] = sampler->counts[COUNT_MEASURE_EVERY];
    if (sampler->kernel->work) {
        sampler->counts[TALLY_SAMPLES]++;
        sampler->counts[TALLY_BARE_SITES] += model_sites(&sampler->model) - site_sums->terms.covered;
    }
    round_plan_emit(plan, &sampler->model, site_sums);
}

bool open_worm_measure_copy(struct sampler *sampler, const struct round_plan *plan, struct energy_terms terms)
{
    struct site_sums site_sums;
    if (!measure_flows(&site_sums, &sampler->model, &sampler->grid, open_worm_measured(sampler), terms, sampler->simd,
                       plan->error))
        return false;
    open_worm_emit(sampler, plan, &site_sums);
    return true;
}

bool open_worm_measure(struct sampler *sampler, const struct round_plan *plan)
{
    const struct open_worm *worm = sampler->replica;
    memcpy(open_worm_measured(sampler), open_worm_arrows(sampler).flows, surface_defining_flows(&sampler->grid));
    return open_worm_measure_copy(sampler, plan, worm->state.terms);
}

void open_worm_retune(struct sampler *sampler, double sweeps, double more_steps)
{
    int64_t *counts = sampler->counts;
    const double interval = sweeps * (double)model_sites(&sampler->model) + more_steps;
    const double closures_per_step = fmin(1, (double)counts[TALLY_CLOSURES] / (double)counts[TALLY_MOVES]);
    counts[COUNT_MEASURE_EVERY] = counts[COUNT_UNTIL_MEASURE] = (int64_t)fmax(1, rint(interval * closures_per_step));
}

bool open_worm_save(struct sampler *sampler, struct state *state, struct error *error)
{
    const struct open_worm *worm = sampler->replica;
    memcpy(state->flows, open_worm_arrows(sampler).flows, 2 * (size_t)sampler->grid.cells);
    state->ends = worm->state.ends;
    state->winding = surface_winding(&sampler->grid, open_worm_measured(sampler));
    return surface_heights_from_flows(&sampler->grid, open_worm_measured(sampler), state->heights, error);
}

void open_worm_load(struct sampler *sampler, const struct state *state)
{
    const struct grid *grid = &sampler->grid;
    struct open_worm *worm = sampler->replica;
    const struct arrows arrows = open_worm_arrows(sampler);
    if (surface_all_flows_from_heights(grid, state->heights, state->winding,
                                       arrows.flows)) /* as it has been checked to */
        memcpy(open_worm_measured(sampler), arrows.flows, surface_defining_flows(grid));
    memcpy(arrows.flows, state->flows, 2 * (size_t)grid->cells);
    arrows_derive_all_kinds(&arrows, sampler->simd);
    worm->state = (struct worm_state){state->ends, surface_step_terms(grid, arrows.flows, sampler->model.steps)};
}
