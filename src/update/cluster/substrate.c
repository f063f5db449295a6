/* Surfaces with a substrate energy. An open worm has no covered area, so here worms are whole moves, from one closed
 * surface to another. A sweep is a fixed number of each of these, then a layer move and a local sweep:
 *
 * - Free worms ignore the substrate, and Metropolis then accepts the change of covered area. Only short ones stand a
 *   chance, unless the substrate energy is small.
 * - Pinned worms turn back at any edge that would change which sites are covered, so they are always accepted. They
 *   carry the critical fluctuations of the layers above the first.
 *
 * A worm that passes a fixed length is undone, which bounds a round. That and the Metropolis step are exact because
 * the scattering is in detailed balance: a worm and its reverse have the same length and the right ratio of chances. */
#include <math.h>

#include "model/family.h"
#include "model/phases.h"
#include "update/cluster/layer.h"
#include "update/local/local.h"
#include "update/worm/directed_step.h"

/* A worm of a few steps per site spans the lattice, and a handful of worms hold one such. A free worm may change the
 * covered area by about T / |substrate|, which takes it some tens of steps per site. */
enum { LONGEST_PER_SITE = 16, LONG_WORMS = 8, STEPS_PER_SITE_CIRCLED = 64, FREE_STEPS_PER_SITE = 2 };

struct substrate_workspace {
    struct head_rules rules;
    _Alignas(16) char arrows[];
};

struct whole_worms {
    struct head head;
    int16_t *heights; /* the closed surface from before the worm */
    double temperature;
};

static size_t workspace_size(const struct grid *grid)
{
    return sizeof(struct substrate_workspace) + arrows_bytes(grid);
}

static struct arrows arrows_of(const struct sampler *sampler)
{
    struct substrate_workspace *workspace = sampler->workspace;
    return arrows_in(&sampler->grid, workspace->arrows);
}

/* On a large lattice, a layer can owe its place to the entropy of its edge. No move would bring it in then, so the
 * surface starts in the phase that is likely to be right. */
static void start(struct sampler *sampler)
{
    struct local_replica *replica = sampler->replica;
    const struct arrows arrows = arrows_of(sampler);
    arrows_clear(&arrows);
    if (!phase_is_covered(&sampler->model, sampler->temperature)) return;
    layer_cover(&sampler->grid, replica->heights);
    surface_flows_from_heights(&sampler->grid, replica->heights, grid_vertices(&sampler->grid), arrows.flows);
    local_load(sampler, &(struct state){.flows = arrows.flows, .heights = replica->heights});
}

static void set_temperature(struct sampler *sampler)
{
    struct substrate_workspace *workspace = sampler->workspace;
    head_rules_init(&workspace->rules, &sampler->model, sampler->temperature, BALANCE_DETAILED);
}

/* The frame is bare, so this is true of every vertex on the rim. */
static bool has_bare_diagonal(const struct whole_worms *worms, int vertex)
{
    return worms->heights[vertex] == 0 || worms->heights[vertex - worms->head.arrows.grid.stride - 1] == 0;
}

/* With no corrals, the covered sites stay the same as long as every edge of a bare site keeps the sign of its flow.
 * A diagonal step is kept by leaving its whole vertex alone. */
static bool is_pinned(const struct whole_worms *worms, int direction)
{
    const struct arrows *arrows = &worms->head.arrows;
    const int stride = arrows->grid.stride, vertex = grid_number(&arrows->grid, worms->head.worm->ends.head);
    const int site_on_left[DIRECTIONS] = {0, -1, -1 - stride, -stride};
    const int flow = arrows_flow(arrows, vertex, direction);
    if (arrows->grid.has_diagonals &&
        (has_bare_diagonal(worms, vertex) || has_bare_diagonal(worms, vertex + arrows->grid.step[direction])))
        return true;
    return (flow == 0 || flow == -1) && (worms->heights[vertex + site_on_left[direction]] == 0 ||
                                         worms->heights[vertex + site_on_left[(direction + 3) & 3]] == 0);
}

/* Runs one worm, and says whether it closed in time. The box gets every vertex that it changed. */
static bool run_worm(struct whole_worms *worms, bool pinned, int64_t longest, struct box *box)
{
    struct head *head = &worms->head;
    struct worm_ends *ends = &head->worm->ends;
    ends->open = false;
    uint16_t draw = (uint16_t)random_bits(head->random);
    int direction = head_choose(head, draw);
    *box = (struct box){ends->head, ends->head};
    for (int64_t length = 0; direction != HEAD_STAYS && length < longest; length++) {
        if (pinned && is_pinned(worms, direction))
            ends->edge = direction;
        else
            head_cross(head, direction, draw);
        box_include(box, ends->head);
        draw = (uint16_t)random_bits(head->random);
        direction = head_choose(head, draw);
    }
    return !ends->open;
}

/* The change of covered area on the sites that a closed worm can have circled. With `keep`, also stores the heights. */
static int64_t follow_flows(const struct whole_worms *worms, struct box box, bool keep)
{
    const struct grid *grid = &worms->head.arrows.grid;
    const int8_t *north = worms->head.arrows.flows + grid->cells;
    int64_t covered = 0;
    for (int y = box.low.y; y < box.high.y; y++) {
        const int first = grid_at(grid, box.low.x, y), end = grid_at(grid, box.high.x, y);
        for (int site = first, height = worms->heights[first - 1]; site < end; site++) {
            height -= north[site];
            covered += (height != 0) - (worms->heights[site] != 0);
            if (keep) worms->heights[site] = (int16_t)height;
        }
    }
    return covered;
}

static void follow_heights(struct whole_worms *worms, struct box box)
{
    const struct arrows *arrows = &worms->head.arrows;
    surface_flows_from_heights(&arrows->grid, worms->heights, box, arrows->flows);
    arrows_derive_kinds(arrows, box);
}

static void try_worm(struct whole_worms *worms, bool pinned, int64_t longest)
{
    struct box box;
    bool accepted = run_worm(worms, pinned, longest, &box);
    if (accepted && !pinned) {
        const double cost = worms->head.model->substrate * (double)follow_flows(worms, box, false);
        accepted = cost <= 0 || random_uniform(worms->head.random) < exp(-cost / worms->temperature);
    }
    if (accepted)
        (void)follow_flows(worms, box, true);
    else
        follow_heights(worms, box);
}

static void sweep_worms(struct whole_worms *worms)
{
    const struct model *model = worms->head.model;
    const double sites = (double)model_sites(model), longest = STEPS_PER_SITE_CIRCLED + LONGEST_PER_SITE * sites;
    const double longest_free =
        fmin(longest, STEPS_PER_SITE_CIRCLED * (1 + worms->temperature / fabs(model->substrate)));
    const int long_worms = model->size < LONG_WORMS ? model->size : LONG_WORMS;
    follow_heights(worms, grid_vertices(&worms->head.arrows.grid));
    for (int64_t left = long_worms + (int64_t)(FREE_STEPS_PER_SITE * sites / longest_free); left > 0; left--)
        try_worm(worms, false, (int64_t)longest_free);
    for (int left = model_has(model, HAS_LOOPS) ? long_worms : 0; left > 0; left--)
        try_worm(worms, true, (int64_t)longest);
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    struct substrate_workspace *workspace = sampler->workspace;
    struct local_replica *replica = sampler->replica;
    struct worm_state worm = {0};
    struct whole_worms worms = {.head = {.model = &sampler->model,
                                         .rules = &workspace->rules,
                                         .arrows = arrows_of(sampler),
                                         .worm = &worm,
                                         .random = plan->random,
                                         .has_distance_bias = true},
                                .heights = replica->heights,
                                .temperature = sampler->temperature};
    struct random_lanes lanes = random_lanes_from(plan->random, sampler->simd);
    workspace->rules.search.walked = 0;
    for (int64_t left = plan->moves / model_sites(&sampler->model); left > 0; left--) {
        sweep_worms(&worms);
        if (worms.head.outgrown) return surface_outgrown(plan->error);
        layer_move(&sampler->model, &sampler->grid, sampler->temperature, replica->heights, plan->random);
        if (!local_sweep(sampler, plan, &lanes)) return false;
    }
    sampler->counts[TALLY_WALKED] += workspace->rules.search.walked;
    return true;
}

const struct kernel substrate_kernel = {
    .round_sweeps = 2,
    .replica_size = local_replica_size,
    .workspace_size = workspace_size,
    .start = start,
    .set_temperature = set_temperature,
    .advance = advance,
    .energy = local_energy,
    .save = local_save,
    .load = local_load,
};
