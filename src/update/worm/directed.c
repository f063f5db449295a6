/* The directed worm (Syljuasen and Sandvik, Phys. Rev. E 66, 046701): only the head moves, and its exits from a vertex
 * are weighted so that it seldom goes back. directed_step.h defines a step. */
#include "update/worm/directed.h"

#include <math.h>
#include <stdlib.h>

#include "model/family.h"
#include "update/worm/directed_fast.h"
#include "update/worm/vertex_weights.h"

/* At T_c, even the largest lattices are barer than this. */
static const double bare_share_when_rough = 0.5;

/* From these sizes on, at T_c, the weight on distance pays, and a surface is slow enough to measure it half as often.
 */
enum { SIZE_FOR_DISTANCE_BIAS = 128, SIZE_OF_SLOW_SURFACE = 1000 };

void directed_begin(struct directed_round *round, struct sampler *sampler, const struct round_plan *plan,
                    struct head_rules *rules)
{
    struct open_worm *worm = sampler->replica;
    round->sampler = sampler;
    round->plan = *plan;
    round->head = (struct head){&sampler->model,
                                rules,
                                open_worm_arrows(sampler),
                                &worm->state,
                                plan->random,
                                directed_has_distance_bias(sampler),
                                false};
    struct worm_ends *ends = &worm->state.ends;
    /* A snapshot does not hold whose turn it is. */
    if (!ends->open && rules->starts_in_turn) {
        ends->head = ends->tail = grid_random_vertex(&sampler->grid, plan->random);
        ends->edge = random_below(plan->random, DIRECTIONS);
    }
    draws_init(&round->draws, plan->moves, plan->random, sampler->simd);
}

bool directed_finish(struct directed_round *round, void *scratch)
{
    struct draws *draws = &round->draws;
    struct directed_fast loop;
    if (!draws_ready(draws)) return true;
    directed_fast_init(&loop, &round->head, scratch, round->sampler->simd);
    while (draws_ready(draws)) {
        draws->next += (int)directed_fast_steps(&loop, draws->made + draws->next, (size_t)(draws->end - draws->next));
        if (round->head.outgrown) return surface_outgrown(round->plan.error);
        if (!round->head.worm->ends.open && !open_worm_closed(round->sampler, &round->plan)) return false;
    }
    return true;
}

/* A sampler outside a batch has tables of its own: the rules, and then the scratch. */
static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    struct head_rules *rules = sampler->tables;
    struct directed_round round;
    if (!rules) {
        rules = sampler->tables = calloc(1, sizeof *rules + walk_cache_bytes(&sampler->grid));
        if (!rules) return FAIL(plan->error, "out of memory for the worm's tables");
        head_rules_init(rules, &sampler->model, sampler->temperature, BALANCE_GLOBAL);
    }
    directed_begin(&round, sampler, plan, rules);
    return directed_finish(&round, rules + 1);
}

/* Since the last retuning; 1 if nothing was measured. */
static double bare_share(const struct sampler *sampler)
{
    const double sites = (double)sampler->counts[TALLY_SAMPLES] * (double)model_sites(&sampler->model);
    return sites > 0 ? (double)sampler->counts[TALLY_BARE_SITES] / sites : 1;
}

/* Lanes and the scalar loop walk different distances for the same verdict, so the work is judged from the surfaces.
 * Walks are long where loops cover the lattice: in the scalar loop a step takes about 1 / phi times as long as on a
 * flat surface, up to phi = 0.1. */
static double work(const struct sampler *sampler)
{
    return model_has(&sampler->model, HAS_LOOPS) ? 1 / fmax(0.1, bare_share(sampler)) : 1;
}

/* The lanes have no weight on distance, and outside the rough phase they gain more than it does. On a torus it would
 * hold back just the worms that change the winding. */
static bool wants_distance_bias(const struct sampler *sampler, bool is_rough)
{
    const int size = sampler->model.size;
    if (!model_has(&sampler->model, HAS_LOOPS | HAS_FRAME)) return false;
    if (sampler->stays_scalar && size >= SIZE_FOR_DISTANCE_BIAS) return true;
    return sampler->counts[TALLY_SAMPLES] > 0 ? is_rough && size > DISTANCE_BIAS_TINY
                                              : directed_has_distance_bias(sampler);
}

static void retune(struct sampler *sampler)
{
    const int size = sampler->model.size;
    const bool is_rough = bare_share(sampler) < bare_share_when_rough, is_large = size >= SIZE_FOR_DISTANCE_BIAS;
    const bool has_bias = wants_distance_bias(sampler, is_rough);
    /* Worms will close about this much more often than they were counted to, and no further retuning may come. */
    const double gain = is_large && has_bias && !directed_has_distance_bias(sampler) ? sqrt(size / 32.0) : 1;
    int64_t *counts = sampler->counts;
    /* One worm can fill a whole stage there, and the next stage would then do little but measure. */
    const int64_t least = is_large ? counts[COUNT_MEASURE_EVERY] / 4 : 1;
    /* In the lanes, a measurement of a small surface takes longer than a sweep of it. */
    const double more_steps = fmin(fmax(2 * (double)model_sites(&sampler->model), 8), 48);
    open_worm_retune(sampler, gain * (size >= SIZE_OF_SLOW_SURFACE || (is_large && is_rough) ? 2 : 1), more_steps);
    if (counts[COUNT_MEASURE_EVERY] < least) counts[COUNT_MEASURE_EVERY] = counts[COUNT_UNTIL_MEASURE] = least;
    counts[COUNT_DISTANCE_BIAS] = has_bias;
}

static void add_to_offer(const struct sampler *sampler, struct swap_offer *offer)
{
    const struct worm_ends *ends = &((const struct open_worm *)sampler->replica)->state.ends;
    if (directed_has_distance_bias(sampler)) offer->bias = log((double)DRAW_LOW_VALUES / DISTANCE_BIAS_PASSING);
    if (ends->open) offer->distance = distance_bias_shell(&sampler->grid, point_offset(ends->tail, ends->head));
}

/* Puts the energy of `actual` in place of the diagonal step that vertex_diagonal_terms has counted for a vertex. */
static void recount_diagonal(struct energy_terms *terms, const struct sampler *sampler, struct vertex counted,
                             struct vertex actual)
{
    const int flow = sampler->grid.has_diagonals ? abs(vertex_half_outflow(counted, EAST)) : 0;
    energy_terms_add(terms,
                     (struct energy_terms){.length = -flow, .excess = -model_step_excess(sampler->model.steps, flow)});
    energy_terms_add(terms, vertex_terms(&sampler->model, &sampler->grid, actual));
}

/* An open worm has the energy of the middle of its head's edge, where the head's own vertex has not yet changed. */
static double energy(const struct sampler *sampler)
{
    const struct model *model = &sampler->model;
    const struct grid *grid = &sampler->grid;
    const struct worm_state *worm = &((const struct open_worm *)sampler->replica)->state;
    const struct arrows arrows = open_worm_arrows(sampler);
    struct energy_terms terms = vertex_diagonal_terms(model, grid, arrows.flows, sampler->simd);
    energy_terms_add(&terms, worm->terms);
    if (!worm->ends.open) return model_energy(model, terms);
    const struct vertex head = vertex_at(grid, arrows.flows, grid_number(grid, worm->ends.head)),
                        tail = vertex_at(grid, arrows.flows, grid_number(grid, worm->ends.tail));
    recount_diagonal(&terms, sampler, head, vertex_pushed(head, worm->ends.edge, 1));
    recount_diagonal(&terms, sampler, tail, tail);
    return model_energy(model, terms) + scatter_barrier(model, arrow_of_flow(head.out[worm->ends.edge]));
}

const struct kernel directed_kernel = {
    .round_sweeps = 4,
    .opens = true,
    .replica_size = open_worm_replica_size,
    .workspace_size = open_worm_workspace_size,
    .start = open_worm_start,
    .advance = advance,
    .retune = retune,
    .work = work,
    .energy = energy,
    .add_to_offer = add_to_offer,
    .save = open_worm_save,
    .load = open_worm_load,
};
