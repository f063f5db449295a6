#include "update/head.h"

#include <math.h>

#include "update/scatter.h"

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature)
{
    for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
        double chance[DIRECTIONS][DIRECTIONS];
        scatter_chances(model, temperature, kinds, chance);
        for (unsigned in = 0; in < DIRECTIONS; in++) {
            double below = 0;
            for (int out = 0; out < DIRECTIONS - 1; out++) {
                below += chance[in][out];
                rules->exits[in * VERTEX_KINDS + kinds].limit[out] = (uint32_t)rint(below * 0x1p31);
            }
        }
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
    const struct grid grid = grid_of_size(model->size);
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
    const uint32_t *limit = rules->exits[ends->edge * VERTEX_KINDS + kinds[ends->head]].limit;
    return (draw >> 1 >= limit[0]) + (draw >> 1 >= limit[1]) + (draw >> 1 >= limit[2]);
}

static bool may_cross(struct head *head, int direction, int flow)
{
    const struct arrows *arrows = &head->arrows;
    const int from = head->worm->ends.head;
    if (arrows->kinds[from + arrows->grid.step[direction]] == VERTEX_OUTSIDE) return false;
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
        head_turn_back(head, direction);
        return;
    }
    arrows_push(&head->arrows, ends->head, direction);
    energy_terms_add(&head->worm->terms, arrows_push_terms(head->model->steps, flow));
    ends->head += head->arrows.grid.step[direction];
    ends->edge = direction ^ 2;
}
