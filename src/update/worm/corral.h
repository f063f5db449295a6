/* Would a new arrow u -> v close a clockwise cycle?
 *
 * Flow is conserved, so the search needs no stack and no marks: walk on from v, always by the rightmost arrow out. If
 * the walk reaches u, its turns add up to -4 round a corral and to +4 round a mound. If it repeats an edge first, there
 * is no corral. It cannot get stuck, since the only vertex with arrows in and none out is the worm's head, at u. When
 * it is the tail that moves, the mirror image of this walk goes back from u against the arrows. */
#ifndef TERRACE_UPDATE_WORM_CORRAL_H
#define TERRACE_UPDATE_WORM_CORRAL_H

#include "update/worm/arrows.h"

/* The end of the worm that the new arrow extends: the head is at u, the tail at v. With no worm open, either. */
enum worm_end { WORM_HEAD, WORM_TAIL };

/* Where a walk goes on from a vertex, by the vertex's byte. */
struct corral_turns {
    int16_t step[VERTEX_KINDS];
    int8_t turn[VERTEX_KINDS]; /* -1 toward the side that a corral would be on, +1 away from it */
    uint8_t heading[VERTEX_KINDS];
};

struct corral_search {
    struct corral_turns turns[2][DIRECTIONS]; /* by the worm's end, then the heading on arrival */
    int64_t walked;                           /* vertices so far */
};

struct corral_walker {
    ptrdiff_t at;
    size_t heading;
    int turns;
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

void corral_search_init(struct corral_search *search, const struct grid *grid);

static ALWAYS_INLINE void corral_walk(struct corral_walker *walker, const struct corral_turns *by_heading,
                                      const uint8_t *kinds)
{
    const struct corral_turns *turns = by_heading + walker->heading;
    const size_t vertex = kinds[walker->at];
    walker->at += turns->step[vertex];
    walker->heading = turns->heading[vertex];
    walker->turns += turns->turn[vertex];
}

/* For a walk that has reached its goal. The last turn, onto the new arrow, cannot change the sign. */
static inline bool corral_is_clockwise(int turns)
{
    return turns < 0;
}

/* The edge from u in this direction must have no flow, and stay inside the lattice. */
bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end);

#endif
