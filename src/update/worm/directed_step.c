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

/* Each slot takes all of the rarest exit that is left, and is topped up from the commonest. Uses up the chances. */
static void fill_slots(struct exit_slot *slots, double *chance, const struct grid *grid, unsigned kinds)
{
    bool placed[DIRECTIONS] = {false};
    for (int slot = 0; slot < DIRECTIONS; slot++) {
        int rare = -1, common = -1;
        for (int d = 0; d < DIRECTIONS; d++) {
            if (placed[d]) continue;
            if (rare < 0 || chance[d] < chance[rare]) rare = d;
            if (common < 0 || chance[d] >= chance[common]) common = d;
        }
        const double limit = 4 * fmax(0, fmin(0x1p30 - 1, rint(chance[rare] * 0x1p32)));
        slots[slot] =
            (struct exit_slot){(uint32_t)limit, pack_exit(grid, kinds, rare), pack_exit(grid, kinds, common), 0};
        chance[common] -= 0.25 - chance[rare];
        placed[rare] = true;
    }
}

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance)
{
    const struct grid grid = grid_of_size(model->size);
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        double chance[DIRECTIONS][DIRECTIONS];
        scatter_chances(model, temperature, kinds, balance, chance);
        for (unsigned in = 0; in < DIRECTIONS; in++)
            fill_slots(rules->exits[in * VERTEX_KINDS + kinds], chance[in], &grid, kinds);
    }
    for (unsigned arrow = 0; arrow < 4; arrow++) {
        rules->start[arrow] = exp(scatter_log_weight(model, temperature, arrow));
        rules->close[arrow] = exp(-scatter_log_weight(model, temperature, arrow));
    }
    for (int flow = 0; flow <= MODEL_MAX_STEP; flow++) {
        const struct energy_terms extra = {.excess = arrows_push_terms(model->steps, flow).excess -
                                                     arrows_push_terms(STEPS_LINEAR, flow).excess};
        rules->climb[flow] = exp(-model_energy(model, extra) / temperature);
    }
    corral_search_init(&rules->search, &grid);
}

int head_choose(struct head *head, uint32_t draw)
{
    const struct head_rules *rules = head->rules;
    const uint8_t *kinds = head->arrows.kinds;
    struct worm_ends *ends = &head->worm->ends;
    if (!ends->open) {
        const int direction = (int)(draw & 3);
        ends->head = ends->tail = grid_random_vertex(&head->arrows.grid, head->random);
        ends->open = random_uniform(head->random) < rules->start[arrow_at(kinds[ends->head], direction)];
        return ends->open ? direction : HEAD_STAYS;
    }
    if (ends->head == ends->tail) {
        ends->open = random_uniform(head->random) >= rules->close[arrow_at(kinds[ends->head], ends->edge)];
        return ends->open ? ends->edge : HEAD_STAYS;
    }
    return (int)(head_exit(rules, (size_t)ends->edge * VERTEX_KINDS + kinds[ends->head], draw) & 3);
}

static bool may_cross(struct head *head, int direction, int flow)
{
    const struct arrows *arrows = &head->arrows;
    const int from = head->worm->ends.head;
    if (arrows->kinds[from + arrows->grid.step[direction]] == VERTEX_OUTSIDE) return false;
    const struct offset offset = distance_bias_offset(&arrows->grid, from, head->worm->ends.tail);
    if (distance_bias_shell(&arrows->grid, offset_step(offset, direction)) >
            distance_bias_shell(&arrows->grid, offset) &&
        random_uniform(head->random) >= DISTANCE_BIAS)
        return false;
    if (flow == 0)
        return head->model->corrals || !corral_would_form(&head->rules->search, arrows, from, direction, WORM_HEAD);
    if (flow < 0) return true;
    if (head->rules->climb[flow] < 1 && random_uniform(head->random) >= head->rules->climb[flow]) return false;
    head->outgrown |= flow == MODEL_MAX_STEP;
    return flow < MODEL_MAX_STEP;
}

void head_cross(struct head *head, int direction)
{
    struct worm_ends *ends = &head->worm->ends;
    const int flow = arrows_flow(&head->arrows, ends->head, direction);
    if (!may_cross(head, direction, flow)) {
        ends->edge = direction;
        return;
    }
    arrows_push(&head->arrows, ends->head, direction);
    energy_terms_add(&head->worm->terms, arrows_push_terms(head->model->steps, flow));
    ends->head += head->arrows.grid.step[direction];
    ends->edge = direction ^ 2;
}
