/* A directed worm on a flat surface, outside any sampler. */
#ifndef TERRACE_TESTS_HEADS_H
#define TERRACE_TESTS_HEADS_H

#include "support/surfaces.h"
#include "update/worm/directed_step.h"

/* With an odd seed, and in a frame, it has the weight on distance. */
static inline struct head head_create(const struct model *model, double temperature, uint64_t seed)
{
    const struct grid grid = grid_of(model);
    const struct head head = {.model = model,
                              .rules = zeroed(1, sizeof *head.rules),
                              .arrows = arrows_in(&grid, zeroed(1, arrows_bytes(&grid))),
                              .worm = zeroed(1, sizeof *head.worm),
                              .random = zeroed(1, sizeof *head.random),
                              .has_distance_bias = seed % 2 && !grid.is_periodic};
    head_rules_init(head.rules, model, temperature, BALANCE_GLOBAL);
    arrows_clear(&head.arrows);
    *head.random = random_stream(seed, RANDOM_UPDATE, 0, 0);
    return head;
}

static inline void head_step(struct head *head, uint16_t draw)
{
    const int direction = head_choose(head, draw);
    if (direction != HEAD_STAYS) head_cross(head, direction, draw);
}

static inline void head_free(struct head *head)
{
    free(head->rules);
    free(head->arrows.flows);
    free(head->worm);
    free(head->random);
}

#endif
