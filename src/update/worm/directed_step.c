#include "update/worm/directed_step.h"

#include <math.h>

#include "update/worm/honeycomb_corral.h"
#include "update/worm/vertex_weights.h"

static int32_t pack_exit(const struct grid *grid, unsigned kinds, int direction)
{
    const unsigned arrow = arrow_at(kinds, direction), back = (unsigned)direction ^ 2;
    const int flow = arrow_least_flow(arrow);
    const uint32_t row_change = back * VERTEX_KINDS | kinds_change((int)back, -flow, -flow - 1);
    return grid->step[direction] * (1 << EXIT_STEP_SHIFT) + (int32_t)(row_change << EXIT_ROW_SHIFT) +
           (int32_t)arrow * DIRECTIONS + direction;
}

/* A vertex's byte with its arrows in the order of the turns, for a head that came by this edge. */
static unsigned by_turn(unsigned kinds, int edge)
{
    return (kinds | kinds << 2 * DIRECTIONS) >> 2 * (edge + 1) & (VERTEX_KINDS - 1);
}

/* The honeycomb is its own mirror image in the line x = y. Exits that are so too decorrelate faster. The choice depends
 * on the flows alone, not on the way in, so that each vertex keeps its balance. */
static enum balance balance_at(const struct head_rules *rules, const struct model *model, struct vertex vertex)
{
    const bool mirrored = model->lattice == LATTICE_HONEYCOMB && vertex.out[EAST] + vertex.out[WEST] < 0;
    return mirrored && rules->balance == BALANCE_GLOBAL ? BALANCE_MIRRORED : rules->balance;
}

static void weigh_vertex(const struct head_rules *rules, const struct model *model, struct vertex vertex, int edge,
                         double up_to[TURN_BACK])
{
    double weights[TURNS];
    vertex_exit_weights(model, rules->temperature, vertex, edge, weights);
    scatter_chances(weights, balance_at(rules, model, vertex), up_to);
}

/* One unit more flows into the head's vertex than out of it, which mostly settles the flows. */
static enum row_use use_of_row(const struct model *model, unsigned kinds)
{
    const struct vertex vertex = vertex_of_kinds(kinds);
    bool many_in = false, searches = false;
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        many_in |= arrow_at(kinds, direction) == ARROW_IN_MANY;
        searches |= honeycomb_diagonal_matters(vertex, direction);
    }
    if (vertex_half_outflow(vertex, EAST) + vertex_half_outflow(vertex, WEST) != -1 ||
        (many_in && kinds_have_out(kinds)))
        return ROW_NEEDS_FLOWS;
    return searches && honeycomb_is_searched(model) ? ROW_NEEDS_SEARCH : ROW_SUFFICES;
}

static void fill_row(struct head_rules *rules, const struct model *model, unsigned kinds, int edge)
{
    const struct grid grid = grid_of_size(model->size);
    struct exit_row *row = &rules->rows[(unsigned)edge * VERTEX_KINDS + kinds];
    const bool weighs = model_weighs_vertices(model);
    double weighted[TURN_BACK] = {0};
    const double *up_to = weighs ? weighted : rules->up_to[by_turn(kinds, edge)];
    row->limits[TURN_BACK] = weighs ? use_of_row(model, kinds) : ROW_SUFFICES;
    if (weighs && row->limits[TURN_BACK] != ROW_NEEDS_FLOWS)
        weigh_vertex(rules, model, vertex_of_kinds(kinds), edge, weighted);
    for (int turn = 0; turn < TURN_BACK; turn++) row->limits[turn] = draw_limit(up_to[turn]);
    for (int turn = 0; turn < TURNS; turn++) row->exits[turn] = pack_exit(&grid, kinds, direction_after(edge, turn));
}

static void fill_start_weights(struct head_rules *rules, const struct model *model, unsigned kinds)
{
    const struct vertex vertex = vertex_of_kinds(kinds);
    bool is_known = vertex_half_outflow(vertex, EAST) + vertex_half_outflow(vertex, WEST) == 0;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        is_known &= arrow_at(kinds, direction) != ARROW_IN_MANY;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        rules->start_weight[kinds][direction] =
            is_known ? vertex_start_weight(model, rules->temperature, vertex, direction) : NAN;
}

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance)
{
    const struct grid grid = grid_of_size(model->size);
    rules->temperature = temperature;
    rules->balance = balance;
    for (unsigned arrow = 0; arrow < 4; arrow++)
        rules->weight[arrow] = exp(-scatter_barrier(model, arrow) / temperature);
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        double weights[TURNS];
        for (int turn = 0; turn < TURNS; turn++) weights[turn] = rules->weight[arrow_at(kinds, turn)];
        scatter_chances(weights, balance, rules->up_to[kinds]);
    }
    for (int edge = 0; edge < DIRECTIONS; edge++)
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) fill_row(rules, model, kinds, edge);
    for (unsigned kinds = 0; model_weighs_vertices(model) && kinds < VERTEX_KINDS; kinds++)
        fill_start_weights(rules, model, kinds);
    for (int flow = 0; flow <= MODEL_MAX_STEP; flow++) {
        const struct energy_terms extra = {.excess = arrows_push_terms(model->steps, flow).excess -
                                                     arrows_push_terms(STEPS_LINEAR, flow).excess};
        rules->climb[flow] = exp(-model_energy(model, extra) / temperature);
    }
    corral_search_init(&rules->search, &grid);
    if (model->lattice == LATTICE_HONEYCOMB) honeycomb_search_init(&rules->search, &grid);
}

/* The turn that the leading digits of the draw settle, or TURNS. */
static int turn_by_row(const struct head_rules *rules, unsigned kinds, int edge, uint16_t draw)
{
    const int32_t *limits = rules->rows[(unsigned)edge * VERTEX_KINDS + kinds].limits;
    int turn = 0;
    for (int passed = 0; passed < TURN_BACK; passed++) turn += draw_leading(draw) > limits[passed];
    return draw_leading(draw) == limits[turn] || limits[TURN_BACK] == ROW_NEEDS_FLOWS ? TURNS : turn;
}

static int turn_by_chances(const double up_to[TURN_BACK], double uniform)
{
    int turn = 0;
    while (turn < TURN_BACK && uniform >= up_to[turn]) turn++;
    return turn;
}

int head_exit(const struct head_rules *rules, unsigned kinds, int edge, uint16_t draw, struct random *random)
{
    int turn = turn_by_row(rules, kinds, edge, draw);
    if (turn == TURNS) turn = turn_by_chances(rules->up_to[by_turn(kinds, edge)], draw_refined(draw, random));
    return direction_after(edge, turn);
}

static struct vertex vertex_of_head(const struct head *head)
{
    return vertex_at(&head->arrows.grid, head->arrows.flows, head->worm->ends.head);
}

int head_weighted_exit(const struct head *head, struct vertex vertex, int edge, uint16_t draw)
{
    int turn = turn_by_row(head->rules, kinds_of_vertex(vertex), edge, draw);
    if (turn == TURNS) {
        double up_to[TURN_BACK];
        weigh_vertex(head->rules, head->model, vertex, edge, up_to);
        turn = turn_by_chances(up_to, draw_refined(draw, head->random));
    }
    return direction_after(edge, turn);
}

bool head_starts_weighted(const struct head *head, const struct head_start *start, struct vertex vertex)
{
    const struct head_rules *rules = head->rules;
    double weight = rules->start_weight[kinds_of_vertex(vertex)][start->direction];
    if (isnan(weight)) weight = vertex_start_weight(head->model, rules->temperature, vertex, start->direction);
    return start->uniform < rules->weight[arrow_of_flow(vertex.out[start->direction])] * weight;
}

static int try_to_start(struct head *head)
{
    const struct head_rules *rules = head->rules;
    struct worm_ends *ends = &head->worm->ends;
    struct head_start start = head_draw_start(head->arrows.grid.size, head->random);
    ends->head = ends->tail = grid_at(&head->arrows.grid, start.x, start.y);
    const unsigned arrow = arrow_at(head->arrows.kinds[ends->head], start.direction);
    ends->open = head_starts(rules, &start, arrow);
    if (ends->open && model_weighs_vertices(head->model))
        ends->open = head_starts_weighted(head, &start, vertex_of_head(head));
    return ends->open ? start.direction : HEAD_STAYS;
}

int head_choose(struct head *head, uint16_t draw)
{
    struct worm_ends *ends = &head->worm->ends;
    if (!ends->open) return try_to_start(head);
    ends->open = ends->head != ends->tail;
    if (!ends->open) return HEAD_STAYS;
    if (model_weighs_vertices(head->model)) return head_weighted_exit(head, vertex_of_head(head), ends->edge, draw);
    return head_exit(head->rules, head->arrows.kinds[ends->head], ends->edge, draw, head->random);
}

static bool makes_corral(const struct head *head, int direction, int flow)
{
    const struct worm_ends *ends = &head->worm->ends;
    if (head->model->corrals) return false;
    if (head->model->lattice == LATTICE_HONEYCOMB)
        return honeycomb_step_closes_corral(&head->rules->search, &head->arrows, ends->head, direction, ends->tail);
    return flow == 0 && corral_would_form(&head->rules->search, &head->arrows, ends->head, direction, WORM_HEAD);
}

static bool may_cross(struct head *head, int direction, int flow, uint16_t draw)
{
    const struct arrows *arrows = &head->arrows;
    const int from = head->worm->ends.head;
    if (arrows->kinds[from + arrows->grid.step[direction]] == VERTEX_OUTSIDE) return false;
    if (head->has_distance_bias && distance_bias_resists(draw) &&
        distance_bias_goes_outward(&arrows->grid, distance_bias_offset(&arrows->grid, from, head->worm->ends.tail),
                                   direction))
        return false;
    if (makes_corral(head, direction, flow)) return false;
    if (flow <= 0) return true;
    if (head->rules->climb[flow] < 1 && random_uniform(head->random) >= head->rules->climb[flow]) return false;
    head->outgrown |= flow == MODEL_MAX_STEP;
    return flow < MODEL_MAX_STEP;
}

void head_cross(struct head *head, int direction, uint16_t draw)
{
    struct worm_ends *ends = &head->worm->ends;
    const int flow = arrows_flow(&head->arrows, ends->head, direction);
    if (!may_cross(head, direction, flow, draw)) {
        ends->edge = direction;
        return;
    }
    arrows_push(&head->arrows, ends->head, direction);
    energy_terms_add(&head->worm->terms, arrows_push_terms(head->model->steps, flow));
    ends->head += head->arrows.grid.step[direction];
    ends->edge = direction ^ 2;
}
