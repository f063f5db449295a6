#include "update/corral.h"

enum sense { WITH_ARROWS, AGAINST_ARROWS };

struct walker {
    int at, heading, turns;
};

static struct corral_turn choose_turn(const struct grid *grid, enum sense sense, int heading, unsigned kinds)
{
    for (int turn = -1; turn <= 1; turn++) {
        const int way = (heading + (sense == WITH_ARROWS ? turn : -turn)) & 3;
        const unsigned arrow = arrow_at(kinds, way);
        if (sense == WITH_ARROWS ? arrow == ARROW_OUT : arrow == ARROW_IN || arrow == ARROW_IN_MANY)
            return (struct corral_turn){(int16_t)grid->step[way], (int8_t)turn, (uint8_t)way};
    }
    return (struct corral_turn){.heading = (uint8_t)heading};
}

void corral_search_init(struct corral_search *search, const struct grid *grid)
{
    for (enum sense sense = WITH_ARROWS; sense <= AGAINST_ARROWS; sense++)
        for (int heading = 0; heading < DIRECTIONS; heading++)
            for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++)
                search->turns[sense][heading][kinds] = choose_turn(grid, sense, heading, kinds);
}

void corral_search_restart(struct corral_search *search)
{
    search->walked = 0;
}

static ALWAYS_INLINE void walk(struct walker *walker, struct corral_turn (*turns)[VERTEX_KINDS], const uint8_t *kinds)
{
    const struct corral_turn *next = &turns[walker->heading][kinds[walker->at]];
    walker->at += next->step;
    walker->heading = next->heading;
    walker->turns += next->turn;
}

bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end)
{
    const uint8_t *kinds = arrows->kinds;
    const int v = u + arrows->grid.step[direction];
    if (!kinds_have_in(kinds[u]) || !kinds_have_out(kinds[v])) return false;

    const struct walker starts[2] = {{v, direction, 0}, {u, direction ^ 2, 0}};
    const int sure = end == WORM_HEAD ? WITH_ARROWS : AGAINST_ARROWS, unsure = !sure;
    struct walker lead = starts[sure], other = starts[unsure];
    const int lead_goal = other.at, other_goal = lead.at;
    int first = 0, mark = 0;
    for (int64_t count = 1;; count++) {
        walk(&lead, search->turns[sure], kinds);
        walk(&other, search->turns[unsure], kinds);
        const int edge = lead.at * DIRECTIONS + lead.heading;
        /* The last turn, onto the new arrow, cannot change the sign of a sum that ends at -4 or +4. */
        if (lead.at == lead_goal || other.at == other_goal || edge == first || edge == mark) {
            search->walked += count;
            return lead.at == lead_goal ? lead.turns < 0 : other.at == other_goal && other.turns < 0;
        }
        if (count == 1) first = edge;
        if ((count & (count - 1)) == 0) mark = edge; /* Brent's method */
    }
}
