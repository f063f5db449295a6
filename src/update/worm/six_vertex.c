/* The body-centred solid-on-solid model, as the six-vertex F model. Every edge has an arrow, and two leave each vertex.
 * If those two are opposite, the vertex is of type c and weighs 1. Otherwise one pair of diagonal sites differs there,
 * and it weighs a = exp(-tau / T).
 *
 * A worm starts on a random edge, follows the arrows and turns them round, until it is back on that edge (Syljuasen and
 * Zvonarev, Phys. Rev. E 70, 016118). Its chances are in detailed balance, with the fewest bounces:
 *
 *     from type c     each turn with min(1/2, a), and otherwise back
 *     from the rest   the one turn with min(1, 1/2a), and otherwise ahead
 *
 * A sweep is a fixed number of whole worms, which the warm-up tunes to about N steps, and a measurement. */
#include <math.h>

#include "update/kernel.h"

/* A vertex is four bits, which are set for the directions in which an arrow leaves. */
enum { LEG_SETS = 16, ACROSS = 1 << EAST | 1 << WEST, UPRIGHT = 1 << NORTH | 1 << SOUTH };

struct replica {
    int64_t excited; /* vertices that are not of type c, at the last measurement */
    uint8_t legs[];
};

/* A draw of 53 bits takes the first exit whose limit is above it, and goes back if there is none. */
struct exits {
    uint64_t limit[2];
    int exit[2];
};

struct workspace {
    struct exits exits[LEG_SETS][DIRECTIONS]; /* by the vertex, then the leg that the worm enters by */
    int8_t flows[];
};

static size_t replica_size(const struct grid *grid)
{
    return sizeof(struct replica) + (size_t)grid->cells;
}

static size_t workspace_size(const struct grid *grid)
{
    return sizeof(struct workspace) + 2 * (size_t)grid->cells;
}

static bool is_type_c(unsigned legs)
{
    return legs == ACROSS || legs == UPRIGHT;
}

static void set_temperature(struct sampler *sampler)
{
    struct workspace *workspace = sampler->workspace;
    const double a = exp(-sampler->model.tau / sampler->temperature), whole = 0x1p53;
    const uint64_t out_of_c = (uint64_t)(whole * fmin(0.5, a)), into_c = (uint64_t)(whole * fmin(1, 0.5 / a));
    for (unsigned legs = 0; legs < LEG_SETS; legs++)
        for (int in = 0; in < DIRECTIONS; in++) {
            const int one_side = (in + 1) & 3, other_side = one_side ^ 2;
            workspace->exits[legs][in] =
                is_type_c(legs)
                    ? (struct exits){{out_of_c, 2 * out_of_c}, {one_side, other_side}}
                    : (struct exits){{into_c, (uint64_t)whole}, {legs >> one_side & 1 ? one_side : other_side, in ^ 2}};
        }
}

/* Returns its steps. */
static int64_t run_worm(const struct sampler *sampler, struct random *random)
{
    const struct grid *grid = &sampler->grid;
    const struct workspace *workspace = sampler->workspace;
    uint8_t *legs = ((struct replica *)sampler->replica)->legs;
    struct point at = grid_random_vertex(grid, random);
    int in = random_below(random, DIRECTIONS);
    if (legs[grid_number(grid, at)] >> in & 1) {
        at = grid_step(grid, at, in);
        in ^= 2;
    }
    /* The first edge, as a leg of either of its vertices. */
    const int first = DIRECTIONS * grid_number(grid, at) + in;
    const int last = DIRECTIONS * grid_number(grid, grid_step(grid, at, in)) + (in ^ 2);
    for (int64_t steps = 1;; steps++) {
        const int vertex = grid_number(grid, at);
        const struct exits *exits = &workspace->exits[legs[vertex]][in];
        const uint64_t draw = random_bits(random) >> 11;
        const int out = draw < exits->limit[1] ? exits->exit[draw >= exits->limit[0]] : in;
        legs[vertex] ^= (uint8_t)(1 << in ^ 1 << out);
        if (DIRECTIONS * vertex + out == first || DIRECTIONS * vertex + out == last) return steps;
        at = grid_step(grid, at, out);
        in = out ^ 2;
    }
}

/* Also counts the excited vertices. */
static void derive_flows(const struct sampler *sampler, int8_t *restrict flows)
{
    const struct grid grid = sampler->grid;
    struct replica *replica = sampler->replica;
    const uint8_t *restrict legs = replica->legs;
    int excited = 0;
    for (int at = 0; at < (grid.cells & -GRID_ROW_UNIT); at++) {
        const int is_inside = legs[at] != 0;
        flows[at] = (int8_t)(2 * (legs[at] >> EAST & 1) - is_inside);
        flows[grid.cells + at] = (int8_t)(2 * (legs[at] >> NORTH & 1) - is_inside);
        excited += (legs[at] >> EAST ^ legs[at] >> WEST) & 1;
    }
    replica->excited = excited;
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    const struct replica *replica = sampler->replica;
    int8_t *flows = ((struct workspace *)sampler->workspace)->flows;
    int64_t *counts = sampler->counts;
    for (int64_t left = plan->moves / model_sites(&sampler->model); left > 0; left--) {
        struct site_sums site_sums;
        for (int64_t worm = 0; worm < counts[COUNT_MEASURE_EVERY]; worm++)
            counts[TALLY_WALKED] += run_worm(sampler, plan->random);
        counts[TALLY_CLOSURES] += counts[COUNT_MEASURE_EVERY];
        derive_flows(sampler, flows);
        if (!measure_flows(&site_sums, &sampler->model, &sampler->grid, flows,
                           (struct energy_terms){.length = replica->excited}, sampler->simd, plan->error))
            return false;
        round_plan_emit(plan, &sampler->model, &site_sums);
    }
    return true;
}

static double work(const struct sampler *sampler)
{
    return fmax(1, (double)sampler->counts[TALLY_WALKED]) / (double)sampler->counts[TALLY_MOVES];
}

static void retune(struct sampler *sampler)
{
    int64_t *counts = sampler->counts;
    const double worms_per_step = (double)counts[TALLY_CLOSURES] / fmax(1, (double)counts[TALLY_WALKED]);
    counts[COUNT_MEASURE_EVERY] = (int64_t)fmax(1, rint(worms_per_step * (double)model_sites(&sampler->model)));
}

static double energy(const struct sampler *sampler)
{
    return sampler->model.tau * (double)((const struct replica *)sampler->replica)->excited;
}

static bool save(struct sampler *sampler, struct state *state, struct error *error)
{
    derive_flows(sampler, state->flows);
    state->winding = surface_winding(&sampler->grid, state->flows);
    return surface_heights_from_flows(&sampler->grid, state->flows, state->heights, error);
}

static void load(struct sampler *sampler, const struct state *state)
{
    const struct grid *grid = &sampler->grid;
    uint8_t *legs = ((struct replica *)sampler->replica)->legs;
    for (int y = 0; y < grid->side; y++)
        for (int at = grid_at(grid, 0, y); at < grid_at(grid, grid->side, y); at++) {
            legs[at] = 0;
            for (int way = 0; way < DIRECTIONS; way++)
                legs[at] |= (uint8_t)((surface_flow(grid, state->flows, at, way) > 0) << way);
        }
    derive_flows(sampler, ((struct workspace *)sampler->workspace)->flows);
}

/* The flat surface is a chessboard of two heights. */
static void start(struct sampler *sampler)
{
    const struct grid *grid = &sampler->grid;
    uint8_t *legs = ((struct replica *)sampler->replica)->legs;
    for (int y = 0; y < grid->side; y++)
        for (int x = 0; x < grid->side; x++) legs[grid_at(grid, x, y)] = (x + y) % 2 ? ACROSS : UPRIGHT;
    sampler->counts[COUNT_MEASURE_EVERY] = 1 + grid->size / 8;
}

const struct kernel six_vertex_kernel = {
    .round_sweeps = 4,
    .replica_size = replica_size,
    .workspace_size = workspace_size,
    .start = start,
    .set_temperature = set_temperature,
    .advance = advance,
    .retune = retune,
    .work = work,
    .energy = energy,
    .save = save,
    .load = load,
};
