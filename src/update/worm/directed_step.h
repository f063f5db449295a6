/* The directed worm, one step at a time and plainly. A step is an attempt to start, or an arrival at a vertex.
 *
 * The head picks an edge as scatter.h says. In the middle of the edge it may be turned back to the same vertex: by the
 * rim, by a corral, or by Metropolis on what the scattering weights leave out: distance, and quadratic steps. */
#ifndef TERRACE_UPDATE_WORM_DIRECTED_STEP_H
#define TERRACE_UPDATE_WORM_DIRECTED_STEP_H

#include "update/worm/corral.h"
#include "update/worm/distance_bias.h"
#include "update/worm/open_worm.h"
#include "update/worm/scatter.h"

/* An exit, packed so that the fast loop needs little else: the step to the next vertex; what to XOR into that vertex's
 * byte to get its row of the rules, unless the edge's flow is beyond 2; and the exit's case, arrow * 4 + direction. */
enum { EXIT_STEP_SHIFT = 16, EXIT_ROW_SHIFT = 6, EXIT_CASES = 4 * DIRECTIONS };

/* Walker's alias method: two bits of a draw pick a slot, and the draw picks one of its two exits. */
struct exit_slot {
    uint32_t limit;
    int32_t below, above, unused;
};

enum { HEAD_ROWS = DIRECTIONS * VERTEX_KINDS };

struct head_rules {
    struct exit_slot exits[HEAD_ROWS][DIRECTIONS]; /* by the edge that the head came by, then the vertex */
    double start[4], close[4];                     /* by the arrow on the edge */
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

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance);

static ALWAYS_INLINE int64_t head_exit(const struct head_rules *rules, size_t row, uint32_t draw)
{
    const struct exit_slot *slot = &rules->exits[0][draw & 3];
    OPAQUE(slot); /* the row comes last, so all else is added first */
    slot += row * DIRECTIONS;
    int64_t below = slot->below, above = slot->above;
    OPAQUE(below);
    OPAQUE(above);
    return __builtin_expect_with_probability(draw < slot->limit, 1, 0.5) ? below : above;
}

enum { HEAD_STAYS = -1 };

/* The first half of a step: starts or closes the worm, and returns the edge to leave by, or HEAD_STAYS if the surface
 * is now closed. `draw` is 32 random bits. */
int head_choose(struct head *head, uint32_t draw);

/* The second half: crosses that edge, or is turned back and so enters the same vertex by it. */
void head_cross(struct head *head, int direction);

#endif
