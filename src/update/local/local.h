/* A replica held as heights, for the local update and for the substrate update that builds on it. */
#ifndef TERRACE_UPDATE_LOCAL_LOCAL_H
#define TERRACE_UPDATE_LOCAL_LOCAL_H

#include "update/kernel.h"

struct local_replica {
    struct energy_terms terms; /* at the last measurement */
    int16_t heights[];
};

size_t local_replica_size(const struct grid *grid);

/* A Metropolis sweep, and a measurement. */
MUST_CHECK bool local_sweep(struct sampler *sampler, const struct round_plan *plan, struct random_lanes *lanes);

double local_energy(const struct sampler *sampler);
bool local_save(struct sampler *sampler, struct state *state, struct error *error);
void local_load(struct sampler *sampler, const struct state *state);

#endif
