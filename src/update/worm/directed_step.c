#include "update/worm/directed_step.h"

#include <math.h>
#include <string.h>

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
static enum balance balance_at(const struct head_rules *rules, struct vertex vertex)
{
    const bool mirrored = rules->grid.has_diagonals && vertex.out[EAST] + vertex.out[WEST] < 0;
    return mirrored && rules->balance == BALANCE_GLOBAL ? BALANCE_MIRRORED : rules->balance;
}

static void weigh_vertex(const struct head_rules *rules, const struct model *model, struct vertex vertex, int edge,
                         double up_to[TURN_BACK])
{
    double weights[TURNS];
    vertex_exit_weights(model, &rules->grid, rules->temperature, vertex, edge, weights);
    scatter_chances(weights, balance_at(rules, vertex), up_to);
}

/* One unit more flows into the head's vertex than out of it, which mostly settles the flows. */
static enum row_use use_of_row(const struct head_rules *rules, unsigned kinds)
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
    return searches && rules->search.searches_diagonals ? ROW_NEEDS_SEARCH : ROW_SUFFICES;
}

static void fill_row(struct head_rules *rules, const struct model *model, unsigned kinds, int edge)
{
    struct exit_row *row = &rules->rows[(unsigned)edge * VERTEX_KINDS + kinds];
    const bool weighs = rules->weighs_vertices;
    double weighted[TURN_BACK] = {0};
    const double *up_to = weighs ? weighted : rules->up_to[by_turn(kinds, edge)];
    row->limits[TURN_BACK] = weighs ? use_of_row(rules, kinds) : ROW_SUFFICES;
    if (weighs && row->limits[TURN_BACK] != ROW_NEEDS_FLOWS)
        weigh_vertex(rules, model, vertex_of_kinds(kinds), edge, weighted);
    for (int turn = 0; turn < TURN_BACK; turn++) row->limits[turn] = draw_limit(up_to[turn]);
    for (int turn = 0; turn < TURNS; turn++)
        row->exits[turn] = pack_exit(&rules->grid, kinds, direction_after(edge, turn));
}

static void fill_start_weights(struct head_rules *rules, const struct model *model, unsigned kinds)
{
    const struct vertex vertex = vertex_of_kinds(kinds);
    bool is_known = vertex_half_outflow(vertex, EAST) + vertex_half_outflow(vertex, WEST) == 0;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        is_known &= arrow_at(kinds, direction) != ARROW_IN_MANY;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        rules->start_weight[kinds][direction] =
            is_known ? vertex_start_weight(model, &rules->grid, rules->temperature, vertex, direction) : NAN;
}

static int common_divisor(int a, int b)
{
    while (b) {
        const int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Starts that are far apart decorrelate as fast as random ones, and neighbouring ones do not. These shares of the side
 * spread them evenly. With a shift in x that is prime to the side, every vertex gets its turn. */
struct point head_shift_of_starts(int side)
{
    struct point shift = {side * 755 / 1000, side * 570 / 1000};
    while (common_divisor(side, shift.x) != 1) shift.x++;
    return shift;
}

/* Around a single site, the turns can go round four edges of which none starts a worm. */
bool head_can_start_in_turn(const struct model *model)
{
    return !model_weighs_vertices(model) && model->size > 1;
}

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance)
{
    corral_search_init(&rules->search, model);
    memset(rules->known, 0, sizeof rules->known);
    rules->grid = grid_of(model);
    rules->weighs_vertices = model_weighs_vertices(model);
    rules->temperature = temperature;
    rules->balance = balance;
    rules->starts_in_turn = balance == BALANCE_GLOBAL && head_can_start_in_turn(model);
    rules->shift = head_shift_of_starts(rules->grid.side);
    for (unsigned arrow = 0; arrow < 4; arrow++)
        rules->weight[arrow] = exp(-scatter_barrier(model, arrow) / temperature);
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        double weights[TURNS];
        for (int turn = 0; turn < TURNS; turn++) weights[turn] = rules->weight[arrow_at(kinds, turn)];
        scatter_chances(weights, balance, rules->up_to[kinds]);
    }
    for (int edge = 0; edge < DIRECTIONS; edge++)
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) fill_row(rules, model, kinds, edge);
    for (unsigned kinds = 0; rules->weighs_vertices && kinds < VERTEX_KINDS; kinds++)
        fill_start_weights(rules, model, kinds);
    for (int flow = 0; flow <= MODEL_MAX_STEP; flow++) {
        const struct energy_terms extra = {.excess = arrows_push_terms(model->steps, flow).excess -
                                                     arrows_push_terms(STEPS_LINEAR, flow).excess};
        rules->climb[flow] = exp(-model_energy(model, extra) / temperature);
    }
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

static const double *chances_at(const struct head *head, struct vertex vertex, int edge)
{
    uint64_t name = DIRECTIONS + (uint64_t)edge;
    for (int direction = 0; direction < DIRECTIONS; direction++) name = name << 8 | (uint8_t)vertex.out[direction];
    struct known_chances *known = &head->rules->known[name * 0x9e3779b97f4a7c15 >> (64 - KNOWN_CHANCES_BITS)];
    if (known->name != name) weigh_vertex(head->rules, head->model, vertex, edge, known->up_to);
    known->name = name;
    return known->up_to;
}

int head_weighted_exit(const struct head *head, struct vertex vertex, int edge, uint16_t draw)
{
    int turn = turn_by_row(head->rules, kinds_of_vertex(vertex), edge, draw);
    if (turn == TURNS) turn = turn_by_chances(chances_at(head, vertex, edge), draw_refined(draw, head->random));
    return direction_after(edge, turn);
}

double head_start_weight(const struct head *head, struct vertex vertex, int direction)
{
    const struct head_rules *rules = head->rules;
    const double weight = rules->start_weight[kinds_of_vertex(vertex)][direction];
    return isnan(weight) ? vertex_start_weight(head->model, &rules->grid, rules->temperature, vertex, direction)
                         : weight;
}

static ALWAYS_INLINE struct vertex_reading read_arrows(const void *surface, struct point at)
{
    const struct arrows *arrows = surface;
    const int number = grid_number(&arrows->grid, at);
    return (struct vertex_reading){arrows->kinds[number], vertex_at(&arrows->grid, arrows->flows, number)};
}

int head_choose(struct head *head, uint16_t draw)
{
    return head_choose_on(head, &head->worm->ends, draw, read_arrows, &head->arrows);
}

static bool makes_corral(const struct head *head, int from, int direction, int flow)
{
    struct corral_search *search = &head->rules->search;
    if (search->searches_diagonals)
        return honeycomb_step_closes_corral(search, &head->arrows, from, direction,
                                            grid_number(&head->arrows.grid, head->worm->ends.tail));
    return flow == 0 && corral_would_form(search, &head->arrows, from, direction, WORM_HEAD);
}

bool head_climbs(const struct head *head, int flow)
{
    return head->rules->climb[flow] >= 1 || random_uniform(head->random) < head->rules->climb[flow];
}

static bool may_cross(struct head *head, int from, int direction, int flow, uint16_t draw)
{
    const struct arrows *arrows = &head->arrows;
    const struct worm_ends *ends = &head->worm->ends;
    if (arrows->kinds[grid_next(&arrows->grid, from, direction)] == VERTEX_OUTSIDE) return false;
    if (head->has_distance_bias && distance_bias_resists(draw) &&
        distance_bias_goes_outward(&arrows->grid, point_offset(ends->tail, ends->head), direction))
        return false;
    if (makes_corral(head, from, direction, flow)) return false;
    if (flow <= 0) return true;
    if (!head_climbs(head, flow)) return false;
    head->outgrown |= flow == MODEL_MAX_STEP;
    return flow < MODEL_MAX_STEP;
}

void head_cross(struct head *head, int direction, uint16_t draw)
{
    struct worm_ends *ends = &head->worm->ends;
    const int from = grid_number(&head->arrows.grid, ends->head), flow = arrows_flow(&head->arrows, from, direction);
    if (!may_cross(head, from, direction, flow, draw)) {
        ends->edge = direction;
        return;
    }
    arrows_push(&head->arrows, from, direction);
    energy_terms_add(&head->worm->terms, arrows_push_terms(head->model->steps, flow));
    ends->head = grid_step(&head->arrows.grid, ends->head, direction);
    ends->edge = direction ^ 2;
}
