/* The directed worm, one step at a time and plainly. A step is an attempt to start, or an arrival at a vertex.
 *
 * The head picks an edge as scatter.h says. In the middle of the edge it may be turned back to the same vertex: by the
 * rim, by a corral, or by Metropolis on whatever the scattering weights leave out. */
#ifndef TERRACE_UPDATE_HEAD_H
#define TERRACE_UPDATE_HEAD_H

#include "update/corral.h"
#include "update/open_worm.h"

struct head_exits {
    uint32_t limit[DIRECTIONS - 1]; /* a draw of 31 bits leaves by the first edge whose limit is above it */
    uint32_t plan[DIRECTIONS];      /* for the fast loop of directed.c */
    uint32_t unused;
};

struct head_rules {
    struct head_exits exits[DIRECTIONS * VERTEX_KINDS]; /* by the edge that the head came by, then the vertex */
    double start[4], close[4];                          /* by the arrow on the edge */
    double climb[MODEL_MAX_STEP + 1]; /* chance of raising a step of this size: what quadratic steps cost extra */
    struct corral_search search;
};

struct head {
    const struct model *model;
    struct head_rules *rules;
    struct arrows arrows;
    struct worm_state *worm;
    struct random *random;
    bool outgrown; /* it has met a step that cannot be raised any more, and the chain is no longer exact */
};

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature);

enum { HEAD_STAYS = -1 };

/* The first half of a step: starts or closes the worm, and returns the edge to leave by, or HEAD_STAYS if the surface
 * is now closed. `draw` is 32 random bits. */
int head_choose(struct head *head, uint32_t draw);

/* The second half. */
void head_cross(struct head *head, int direction);

static inline void head_turn_back(struct head *head, int direction)
{
    head->worm->ends.edge = direction;
}

#endif
