#include "update/worm/directed_step.h"

#include <math.h>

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

static int direction_after(int edge, int turn)
{
    return (edge + 1 + turn) % DIRECTIONS;
}

static void fill_rows(struct head_rules *rules, const struct grid *grid)
{
    for (int edge = 0; edge < DIRECTIONS; edge++)
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
            struct exit_row *row = &rules->rows[(unsigned)edge * VERTEX_KINDS + kinds];
            for (int turn = 0; turn < TURNS; turn++) {
                row->exits[turn] = pack_exit(grid, kinds, direction_after(edge, turn));
                row->limits[turn] = draw_limit(turn == TURN_BACK ? 1 : rules->up_to[by_turn(kinds, edge)][turn]);
            }
        }
}

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance)
{
    const struct grid grid = grid_of_size(model->size);
    for (unsigned arrow = 0; arrow < 4; arrow++)
        rules->weight[arrow] = exp(-scatter_barrier(model, arrow) / temperature);
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        double weights[TURNS];
        for (int turn = 0; turn < TURNS; turn++) weights[turn] = rules->weight[arrow_at(kinds, turn)];
        scatter_chances(weights, balance, rules->up_to[kinds]);
    }
    fill_rows(rules, &grid);
    for (int flow = 0; flow <= MODEL_MAX_STEP; flow++) {
        const struct energy_terms extra = {.excess = arrows_push_terms(model->steps, flow).excess -
                                                     arrows_push_terms(STEPS_LINEAR, flow).excess};
        rules->climb[flow] = exp(-model_energy(model, extra) / temperature);
    }
    corral_search_init(&rules->search, &grid);
}

int head_exit(const struct head_rules *rules, unsigned kinds, int edge, uint16_t draw, struct random *random)
{
    const int32_t *limits = rules->rows[(unsigned)edge * VERTEX_KINDS + kinds].limits;
    int turn = 0;
    for (int passed = 0; passed < TURN_BACK; passed++) turn += draw_leading(draw) > limits[passed];
    if (draw_leading(draw) == limits[turn]) {
        const double *up_to = rules->up_to[by_turn(kinds, edge)], uniform = draw_refined(draw, random);
        while (turn < TURN_BACK && uniform >= up_to[turn]) turn++;
    }
    return direction_after(edge, turn);
}

int head_choose(struct head *head, uint16_t draw)
{
    const uint8_t *kinds = head->arrows.kinds;
    struct worm_ends *ends = &head->worm->ends;
    if (!ends->open) {
        const struct head_start start = head_draw_start(head->arrows.grid.size, head->random);
        ends->head = ends->tail = grid_at(&head->arrows.grid, start.x, start.y);
        ends->open = head_starts(head->rules, &start, arrow_at(kinds[ends->head], start.direction));
        return ends->open ? start.direction : HEAD_STAYS;
    }
    ends->open = ends->head != ends->tail;
    return ends->open ? head_exit(head->rules, kinds[ends->head], ends->edge, draw, head->random) : HEAD_STAYS;
}

static bool may_cross(struct head *head, int direction, int flow, uint16_t draw)
{
    const struct arrows *arrows = &head->arrows;
    const int from = head->worm->ends.head;
    if (arrows->kinds[from + arrows->grid.step[direction]] == VERTEX_OUTSIDE) return false;
    if (distance_bias_resists(draw) &&
        distance_bias_goes_outward(&arrows->grid, distance_bias_offset(&arrows->grid, from, head->worm->ends.tail),
                                   direction))
        return false;
    if (flow == 0)
        return head->model->corrals || !corral_would_form(&head->rules->search, arrows, from, direction, WORM_HEAD);
    if (flow < 0) return true;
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
