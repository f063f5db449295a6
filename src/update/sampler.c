#include "update/kernel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert((int)COUNTS_IN_USE <= (int)SNAPSHOT_COUNTS, "a snapshot holds all counts");

/* On small lattices a round is stretched to this many moves, so that messages do not take most of the time;
 * but not beyond this many sweeps, so that a short run still has enough blocks. */
static const double shortest_round = 8192, longest_stretch = 64;

/* A large surface forgets more slowly, so it can swap less often, and longer rounds leave ranks less time to wait. */
enum { LARGE_SIZE = 128 };

/* The time of a vertex walked in a search, in moves. */
static const double work_per_vertex = 0.3;

static size_t workspace_size(const struct kernel *kernel, const struct grid *grid)
{
    return kernel->workspace_size ? kernel->workspace_size(grid) : 1;
}

bool sampler_create(struct sampler **sampler, const struct model *model, enum update update, double temperature,
                    struct error *error)
{
    struct sampler *made = calloc(1, sizeof *made);
    if (made) {
        *made = (struct sampler){.model = *model,
                                 .grid = grid_of(model),
                                 .temperature = temperature,
                                 .simd = simd_choose(),
                                 .kernel = UPDATES[update].kernel};
        made->replica = calloc(1, made->kernel->replica_size(&made->grid));
        made->workspace = calloc(1, workspace_size(made->kernel, &made->grid));
    }
    if (!made || !made->replica || !made->workspace) {
        sampler_destroy(made);
        *sampler = NULL;
        return FAIL(error, "out of memory for a surface of size %d", model->size);
    }
    if (made->kernel->start) made->kernel->start(made);
    sampler_set_temperature(made, temperature);
    *sampler = made;
    return true;
}

void sampler_destroy(struct sampler *sampler)
{
    if (!sampler) return;
    free(sampler->replica);
    free(sampler->workspace);
    free(sampler->tables);
    free(sampler);
}

size_t sampler_memory(const struct model *model, enum update update)
{
    const struct grid grid = grid_of(model);
    const struct kernel *kernel = UPDATES[update].kernel;
    return sizeof(struct sampler) + kernel->replica_size(&grid) + workspace_size(kernel, &grid);
}

/* Worms can stop after any step; the other updates work in whole sweeps. */
static int64_t moves_in(const struct kernel *kernel, const struct model *model, double sweeps)
{
    const double sites = (double)model_sites(model), unit = kernel->opens ? 1 : sites;
    return (int64_t)fmin(0x1p60, unit * fmax(1, rint(sweeps * sites / unit)));
}

double sampler_round_sweeps(const struct model *model, enum update update, double wanted)
{
    const struct kernel *kernel = UPDATES[update].kernel;
    const double sites = (double)model_sites(model);
    if (wanted > 0) return (double)moves_in(kernel, model, wanted) / sites;
    if (model->size >= LARGE_SIZE) return 2 * kernel->round_sweeps;
    return fmax(kernel->round_sweeps, fmin(longest_stretch, ceil(shortest_round / sites)));
}

struct round_plan round_plan_begin(struct sampler *sampler, double sweeps, struct random *random,
                                   struct sample_sink sink, struct error *error)
{
    const struct round_plan plan = {moves_in(sampler->kernel, &sampler->model, sweeps), random, sink, error};
    sampler->counts[TALLY_MOVES] += plan.moves;
    return plan;
}

bool round_plan_failed(const struct sampler *sampler, struct error *error)
{
    error_prefix(error, "at T = %g", sampler->temperature);
    return false;
}

bool sampler_advance(struct sampler *sampler, double sweeps, struct random *random, struct sample_sink sink,
                     struct error *error)
{
    const struct round_plan plan = round_plan_begin(sampler, sweeps, random, sink, error);
    return sampler->kernel->advance(sampler, &plan) || round_plan_failed(sampler, error);
}

void sampler_set_temperature(struct sampler *sampler, double temperature)
{
    sampler->temperature = temperature;
    free(sampler->tables);
    sampler->tables = NULL;
    if (sampler->kernel->set_temperature) sampler->kernel->set_temperature(sampler);
}

void sampler_stay_scalar(struct sampler *sampler)
{
    sampler->stays_scalar = true;
}

double sampler_retune(struct sampler *sampler)
{
    int64_t *counts = sampler->counts;
    if (counts[TALLY_MOVES] == 0) return 1;
    const double work = sampler->kernel->work
                            ? sampler->kernel->work(sampler)
                            : 1 + work_per_vertex * (double)counts[TALLY_WALKED] / (double)counts[TALLY_MOVES];
    if (sampler->kernel->retune) sampler->kernel->retune(sampler);
    for (int tally = TALLY_MOVES; tally <= TALLY_BARE_SITES; tally++) counts[tally] = 0;
    return work;
}

struct swap_offer sampler_offer(const struct sampler *sampler)
{
    struct swap_offer offer = {.beta = 1 / sampler->temperature, .energy = sampler->kernel->energy(sampler)};
    if (sampler->kernel->add_to_offer) sampler->kernel->add_to_offer(sampler, &offer);
    return offer;
}

double swap_log_odds(const struct swap_offer *a, const struct swap_offer *b)
{
    return (a->beta - b->beta) * (a->energy - b->energy) + (a->bias - b->bias) * (a->distance - b->distance);
}

void sampler_exchange(struct sampler *a, struct sampler *b)
{
    void *replica = a->replica;
    a->replica = b->replica;
    b->replica = replica;
}

void *sampler_replica(struct sampler *sampler)
{
    return sampler->replica;
}

size_t sampler_replica_size(const struct sampler *sampler)
{
    return sampler->kernel->replica_size(&sampler->grid);
}
