/* The paper's worm (Sec. IV B): the head or the tail proposes a random edge, and Metropolis decides. */
#include <math.h>

#include "update/worm/corral.h"
#include "update/worm/open_worm.h"

struct worm_tables {
    double accept[MODEL_MAX_STEP + 1]; /* of raising a step from this size; lowering always is */
    struct corral_search search;
};

static struct worm_tables *tables_of(const struct sampler *sampler)
{
    return (void *)((char *)sampler->workspace + open_worm_workspace_size(&sampler->grid));
}

static size_t workspace_size(const struct grid *grid)
{
    return open_worm_workspace_size(grid) + sizeof(struct worm_tables);
}

static void set_temperature(struct sampler *sampler)
{
    struct worm_tables *tables = tables_of(sampler);
    for (int flow = 0; flow <= MODEL_MAX_STEP; flow++) {
        const double cost = model_energy(&sampler->model, arrows_push_terms(sampler->model.steps, flow));
        tables->accept[flow] = exp(-cost / sampler->temperature);
    }
    corral_search_init(&tables->search, &sampler->model);
}

static bool step(struct sampler *sampler, const struct arrows *arrows, const struct round_plan *plan)
{
    struct worm_tables *tables = tables_of(sampler);
    struct worm_state *worm = &((struct open_worm *)sampler->replica)->state;
    const uint64_t bits = random_bits(plan->random);
    const enum worm_end end = bits & 1 ? WORM_TAIL : WORM_HEAD;
    struct point *moving = end == WORM_HEAD ? &worm->ends.head : &worm->ends.tail;
    const int way = (int)(bits >> 1 & 3), here = grid_number(&arrows->grid, *moving),
              target = grid_next(&arrows->grid, here, way);
    if (arrows->kinds[target] == VERTEX_OUTSIDE) return true;

    /* The head lays flow where it goes; the tail draws it from there. */
    const int from = end == WORM_HEAD ? here : target, direction = end == WORM_HEAD ? way : way ^ 2;
    const int flow = arrows_flow(arrows, from, direction);
    if (flow >= 0 && (double)(bits >> 11) * 0x1p-53 >= tables->accept[flow]) return true;
    if (flow == MODEL_MAX_STEP) return surface_outgrown(plan->error);
    if (flow == 0 && corral_would_form(&tables->search, arrows, from, direction, end)) return true;
    arrows_push(arrows, from, direction);
    energy_terms_add(&worm->terms, arrows_push_terms(sampler->model.steps, flow));
    *moving = grid_step(&arrows->grid, *moving, way);
    return true;
}

static bool advance(struct sampler *sampler, const struct round_plan *plan)
{
    const struct arrows arrows = open_worm_arrows(sampler);
    struct worm_ends *ends = &((struct open_worm *)sampler->replica)->state.ends;
    struct corral_search *search = &tables_of(sampler)->search;
    search->walked = 0;
    for (int64_t move = 0; move < plan->moves; move++) {
        if (!ends->open) ends->head = ends->tail = grid_random_vertex(&arrows.grid, plan->random);
        if (!step(sampler, &arrows, plan)) return false;
        ends->open = !same_point(ends->head, ends->tail);
        if (!ends->open && !open_worm_closed(sampler, plan)) return false;
    }
    sampler->counts[TALLY_WALKED] += search->walked;
    return true;
}

static double energy(const struct sampler *sampler)
{
    const struct open_worm *worm = sampler->replica;
    return model_energy(&sampler->model, worm->state.terms);
}

static void retune(struct sampler *sampler)
{
    open_worm_retune(sampler, 0.5, 8);
}

const struct kernel worm_kernel = {
    .round_sweeps = 8,
    .opens = true,
    .replica_size = open_worm_replica_size,
    .workspace_size = workspace_size,
    .start = open_worm_start,
    .set_temperature = set_temperature,
    .advance = advance,
    .retune = retune,
    .energy = energy,
    .save = open_worm_save,
    .load = open_worm_load,
};
