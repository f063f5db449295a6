/* Would a new arrow u -> v close a clockwise cycle?
 *
 * Flow is conserved, so the search needs no stack and no marks: walk on from v, always by the rightmost arrow out. If
 * the walk reaches u, its turns add up to -4 round a corral and to +4 round a mound. If it repeats an edge first, there
 * is no corral. When it is the tail that moves, the mirror image of this walk goes back from u against the arrows.
 *
 * Where vertices have diagonals (model/vertex.h), a walk passes from one half of a vertex to the other only if flow
 * does, and it has reached u only once it is in the half that the new arrow leaves.
 *
 * On a torus, a corral is a clockwise cycle that can be shrunk to a point. A walk that reaches u with no net turn has
 * gone round the torus, and must go on by the arrows that were there before. If none leaves u, there is no corral.
 *
 * corral.c has the walk. For speed, directed_fast.c and the lanes have forms of their own. */
#ifndef TERRACE_UPDATE_WORM_CORRAL_H
#define TERRACE_UPDATE_WORM_CORRAL_H

#include "update/worm/arrows.h"

/* The end of the worm that the new arrow extends: the head is at u, the tail at v. With no worm open, either. */
enum worm_end { WORM_HEAD, WORM_TAIL };

/* Where a walk goes on from a vertex, by the vertex's byte. From the margin of a torus, it jumps to the other side. */
struct corral_turns {
    int32_t step[VERTEX_KINDS];
    int8_t turn[VERTEX_KINDS]; /* -1 toward the side that a corral would be on, +1 away; more if only the flows tell */
    uint8_t heading[VERTEX_KINDS];
};

struct corral_search {
    struct corral_turns turns[2][DIRECTIONS]; /* by the worm's end, then the heading on arrival */
    struct grid grid;
    bool is_needed;          /* false if the model allows corrals */
    bool searches_diagonals; /* it is needed, and vertices have diagonals */
    int64_t walked;          /* vertices so far, in corral_would_form */
};

struct corral_walker {
    ptrdiff_t at;
    size_t heading;
    int turns;
};

/* A new arrow. It begins at vertex u, in the half that has `edge`, and its walk sets out from u in the direction `way`.
 * For an arrow on an edge, both are that edge's direction. */
struct new_arrow {
    int u, edge, way;
};

/* Notices when a sequence of positive numbers, each a function of the one before, starts to repeat: at once if it
 * returns to its first, and otherwise by Brent's method. */
struct repeats {
    uint32_t first, mark, seen;
};

static ALWAYS_INLINE bool repeats_see(struct repeats *repeats, uint32_t number)
{
    if (number == repeats->first || number == repeats->mark) return true;
    repeats->first = repeats->seen == 0 ? number : repeats->first;
    repeats->mark = (repeats->seen & (repeats->seen + 1)) == 0 ? number : repeats->mark;
    repeats->seen++;
    return false;
}

void corral_search_init(struct corral_search *search, const struct model *model);

/* One vertex further, by its byte. */
static ALWAYS_INLINE void corral_walk(struct corral_walker *walker, const struct corral_turns *by_heading,
                                      const uint8_t *kinds)
{
    const struct corral_turns *turns = by_heading + walker->heading;
    const size_t vertex = kinds[walker->at];
    walker->at += turns->step[vertex];
    walker->heading = turns->heading[vertex];
    walker->turns += turns->turn[vertex];
}

/* For a walk that has reached its goal. The last turn, onto the new arrow, is at most one, and can be left out. */
enum cycle { CYCLE_CLOCKWISE = -1, CYCLE_ROUND_THE_TORUS, CYCLE_HARMLESS };

static inline enum cycle cycle_of_turns(int turns)
{
    return (enum cycle)((turns > 1) - (turns < -1));
}

/* How a walk from the head goes on through u, whose flows lack the new arrow: -1, 0 or 1 for right, ahead or left. */
enum { CORRAL_NO_WAY_ON = 3 };
int corral_turn_at_u(const struct grid *grid, struct vertex vertex, int heading, struct new_arrow arrow);

/* Whether the arrow closes a corral. It never reads the byte of u, which the fast loop leaves out of date. */
bool corral_closes(const struct corral_search *search, const struct arrows *arrows, struct new_arrow arrow);

/* The same on a surface in another layout, whose vertices `read` gives by their numbers. */
typedef struct vertex corral_reader(const void *surface, int at);
bool corral_closes_on(const struct corral_search *search, corral_reader *read, const void *surface,
                      struct new_arrow arrow);

/* For a lattice without diagonals. The edge from u in this direction must have no flow, and stay inside the lattice. */
bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end);

#endif
