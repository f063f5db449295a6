#include "update/worm/honeycomb_corral.h"

/* In place of a turn: the vertex's byte does not tell. */
enum { TURN_IN_DOUBT = HONEYCOMB_NO_WAY_ON - 1 };

/* The walker can reach the other half only if flow goes there. */
int honeycomb_rightmost_turn(struct vertex vertex, int heading)
{
    const int beside = direction_beside(heading ^ 2);
    for (int turn = -1; turn <= 1; turn++) {
        const int way = (heading + turn) & 3;
        if (vertex.out[way] > 0 && (way == beside || vertex_half_outflow(vertex, beside) < 0)) return turn;
    }
    return HONEYCOMB_NO_WAY_ON;
}

void honeycomb_search_init(struct corral_search *search, const struct grid *grid)
{
    for (int heading = 0; heading < DIRECTIONS; heading++)
        for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) {
            struct corral_turns *turns = &search->turns[WORM_HEAD][heading];
            const bool in_doubt = arrow_at(kinds, heading ^ 2) == ARROW_IN_MANY &&
                                  arrow_at(kinds, direction_beside(heading ^ 2)) == ARROW_OUT;
            const int turn = in_doubt ? TURN_IN_DOUBT : honeycomb_rightmost_turn(vertex_of_kinds(kinds), heading);
            turns->turn[kinds] = (int8_t)turn;
            turns->heading[kinds] = (uint8_t)((heading + turn) & 3);
            turns->step[kinds] = (int16_t)grid->step[(heading + turn) & 3];
        }
}

/* It never reads the byte of u, which the fast loop leaves out of date. */
static ALWAYS_INLINE bool walk_on(struct corral_walker *walker, const struct corral_search *search,
                                  const struct arrows *arrows, int u)
{
    const struct corral_turns *by_heading = search->turns[WORM_HEAD];
    if (!RARELY(walker->at == u || by_heading[walker->heading].turn[arrows->kinds[walker->at]] >= TURN_IN_DOUBT)) {
        corral_walk(walker, by_heading, arrows->kinds);
        return true;
    }
    const int turn =
        honeycomb_rightmost_turn(vertex_at(&arrows->grid, arrows->flows, (int)walker->at), (int)walker->heading);
    walker->heading = (size_t)((int)walker->heading + turn) & 3;
    walker->at += arrows->grid.step[walker->heading];
    walker->turns += turn;
    return turn != HONEYCOMB_NO_WAY_ON;
}

/* Whether a walker at the head's vertex goes to the head's half, which has the edge `head_edge`. */
static bool meets_head(const struct arrows *arrows, const struct corral_walker *walker, int head_edge)
{
    const int edge = (int)walker->heading ^ 2, beside = direction_beside(edge);
    if (edge == head_edge || beside == head_edge) return true;
    const struct vertex vertex = vertex_at(&arrows->grid, arrows->flows, (int)walker->at);
    const bool beside_is_right = beside == direction_after(edge, TURN_RIGHT);
    return vertex_half_outflow(vertex, edge) < 0 && !(beside_is_right && vertex.out[beside] > 0);
}

/* Walks from the far end of the edge that leaves u in this direction. */
static bool walk_finds_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction,
                              int head_edge)
{
    struct corral_walker walker = {u + arrows->grid.step[direction], (size_t)direction, 0};
    struct repeats repeats = {0};
    while (walk_on(&walker, search, arrows, u)) {
        if (walker.at == u && meets_head(arrows, &walker, head_edge)) return corral_is_clockwise(walker.turns);
        if (repeats_see(&repeats, (uint32_t)((size_t)walker.at * DIRECTIONS + walker.heading))) break;
    }
    return false;
}

bool honeycomb_edge_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction)
{
    return walk_finds_corral(search, arrows, u, direction, direction);
}

/* For a new arrow on the diagonal of u, into the half that has this edge. */
static bool diagonal_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int edge)
{
    const int way = honeycomb_way_from_diagonal(vertex_at(&arrows->grid, arrows->flows, u), edge);
    return walk_finds_corral(search, arrows, u, way, edge ^ 2);
}

bool honeycomb_step_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction,
                                  int tail)
{
    const struct vertex here = vertex_at(&arrows->grid, arrows->flows, u);
    const int v = u + arrows->grid.step[direction];
    if (honeycomb_diagonal_matters(here, direction) && diagonal_closes_corral(search, arrows, u, direction))
        return true;
    if (here.out[direction] == 0 && honeycomb_edge_closes_corral(search, arrows, u, direction)) return true;
    if (v != tail || vertex_half_outflow(vertex_at(&arrows->grid, arrows->flows, v), direction ^ 2) != 0) return false;
    arrows_push(arrows, u, direction);
    const bool corral = diagonal_closes_corral(search, arrows, v, direction);
    arrows_push(arrows, v, direction ^ 2);
    return corral;
}
