/* The local update: Metropolis sweeps over single heights (metropolis.c), with a measurement after each. */
#include "update/local/local.h"

#include <string.h>

#include "model/vertex.h"
#include "update/local/metropolis.h"

size_t local_replica_size(const struct grid *grid)
{
    return sizeof(struct local_replica) + (size_t)grid->cells * sizeof(int16_t);
}

bool local_sweep(struct sampler *sampler, const struct round_plan *plan, struct random_lanes *lanes)
{
    struct local_replica *replica = sampler->replica;
    struct metropolis metropolis = {&sampler->model, &sampler->grid, sampler->temperature, replica->heights, 0};
    struct site_sums site_sums;
    metropolis_sweep(&metropolis, lanes);
    sampler->counts[TALLY_WALKED] += metropolis.walked;
    if (!measure_heights(&site_sums, &sampler->model, &sampler->grid, replica->heights, sampler->simd, plan->error))
        return false;
    replica->terms = site_sums.terms;
    round_plan_emit(plan, &sampler->model, &site_sums);
    return true;
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    struct random_lanes lanes = random_lanes_from(plan->random, sampler->simd);
    for (int64_t left = plan->moves / model_sites(&sampler->model); left > 0; left--)
        if (!local_sweep(sampler, plan, &lanes)) return false;
    return true;
}

double local_energy(const struct sampler *sampler)
{
    const struct local_replica *replica = sampler->replica;
    return model_energy(&sampler->model, replica->terms);
}

bool local_save(struct sampler *sampler, struct state *state, struct error *error)
{
    (void)error;
    const struct local_replica *replica = sampler->replica;
    memcpy(state->heights, replica->heights, (size_t)sampler->grid.cells * sizeof *state->heights);
    surface_flows_from_heights(&sampler->grid, state->heights, grid_vertices(&sampler->grid), state->flows);
    return true;
}

void local_load(struct sampler *sampler, const struct state *state)
{
    struct local_replica *replica = sampler->replica;
    replica->terms = surface_step_terms(&sampler->grid, state->flows, sampler->model.steps);
    energy_terms_add(&replica->terms,
                     vertex_diagonal_terms(&sampler->model, &sampler->grid, state->flows, sampler->simd));
    for (int at = 0; at < sampler->grid.cells; at++) {
        replica->heights[at] = state->heights[at];
        replica->terms.covered += state->heights[at] != 0;
    }
}

const struct kernel local_kernel = {
    .round_sweeps = 8,
    .replica_size = local_replica_size,
    .advance = advance,
    .energy = local_energy,
    .save = local_save,
    .load = local_load,
};
