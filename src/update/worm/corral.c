#include "update/worm/corral.h"

static int choose_turn(enum worm_end end, int heading, unsigned kinds, int *way)
{
    int turn = -1;
    for (;; turn++) {
        *way = (heading + (end == WORM_HEAD ? turn : -turn)) & 3;
        const unsigned arrow = arrow_at(kinds, *way);
        if (turn == 1 || (end == WORM_HEAD ? arrow == ARROW_OUT : arrow == ARROW_IN || arrow == ARROW_IN_MANY)) break;
    }
    return turn;
}

void corral_search_init(struct corral_search *search, const struct grid *grid)
{
    for (enum worm_end end = WORM_HEAD; end <= WORM_TAIL; end++)
        for (int heading = 0; heading < DIRECTIONS; heading++)
            for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
                struct corral_turns *turns = &search->turns[end][heading];
                int way;
                turns->turn[kinds] = (int8_t)choose_turn(end, heading, kinds, &way);
                turns->step[kinds] = (int16_t)grid->step[way];
                turns->heading[kinds] = (uint8_t)way;
            }
}

bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end)
{
    const int v = u + arrows->grid.step[direction], goal = end == WORM_HEAD ? u : v;
    if (!kinds_have_in(arrows->kinds[u]) || !kinds_have_out(arrows->kinds[v])) return false;

    struct corral_walker walker = end == WORM_HEAD ? (struct corral_walker){v, (size_t)direction, 0}
                                                   : (struct corral_walker){u, (size_t)direction ^ 2, 0};
    struct repeats repeats = {0};
    do corral_walk(&walker, search->turns[end], arrows->kinds);
    while (walker.at != goal && !repeats_see(&repeats, (uint32_t)((size_t)walker.at * DIRECTIONS + walker.heading)));
    search->walked += repeats.seen;
    return walker.at == goal && corral_is_clockwise(walker.turns);
}
