/* Would a new arrow u -> v close a clockwise cycle?
 *
 * Flow is conserved, so the search needs no stack and no marks. One walk goes on from v, always by the rightmost
 * arrow out. If it reaches u its turns add up to -4 round a corral and +4 round a mound, and if it repeats an edge
 * there is no corral. Its mirror image goes back from u against the arrows. The two go in step, and the first to
 * arrive decides. Only the walk that cannot get stuck at the worm's other end may decide by repeating. */
#ifndef TERRACE_UPDATE_CORRAL_H
#define TERRACE_UPDATE_CORRAL_H

#include "update/arrows.h"

/* The end of the worm that the new arrow extends: the head is at u, the tail at v. With no worm open, either. */
enum worm_end { WORM_HEAD, WORM_TAIL };

struct corral_turn {
    int16_t step; /* to the next vertex; 0 at a dead end */
    int8_t turn;  /* -1 toward the side that a corral would be on, +1 away from it */
    uint8_t heading;
};

struct corral_search {
    struct corral_turn turns[2][DIRECTIONS][VERTEX_KINDS]; /* with the arrows, and against them; by heading */
    int64_t walked;                                        /* vertices so far */
};

void corral_search_init(struct corral_search *search, const struct grid *grid);

void corral_search_restart(struct corral_search *search);

/* The edge from u in this direction must have no flow, and stay inside the lattice. */
bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end);

#endif
