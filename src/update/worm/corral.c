#include "update/worm/corral.h"

#include "model/family.h"

/* In place of a turn. */
enum { TURN_IN_DOUBT = 2, NO_WAY_ON };

/* Whether a walker that arrives with this heading can reach all edges of a vertex whose flow is conserved. */
static bool crosses_diagonal(const struct grid *grid, struct vertex vertex, int heading)
{
    return !grid->has_diagonals || vertex_half_outflow(vertex, heading ^ 2) < 0;
}

/* The turn that it takes: -1, 0, 1 or NO_WAY_ON. */
static int rightmost_turn(struct vertex vertex, int heading, bool may_cross)
{
    const int beside = direction_beside(heading ^ 2);
    for (int turn = -1; turn <= 1; turn++) {
        const int way = (heading + turn) & 3;
        if (vertex.out[way] > 0 && (way == beside || may_cross)) return turn;
    }
    return NO_WAY_ON;
}

/* A walker against the arrows sees a vertex in a mirror along its heading, and with the flows reversed. */
static struct vertex as_seen_from(enum worm_end end, struct vertex vertex, int heading)
{
    if (end == WORM_HEAD) return vertex;
    struct vertex image;
    for (int way = 0; way < DIRECTIONS; way++) image.out[way] = -vertex.out[(2 * heading - way) & 3];
    return image;
}

static void fill_turn(struct corral_search *search, enum worm_end end, int heading, unsigned kinds)
{
    const struct grid *grid = &search->grid;
    const struct vertex vertex = vertex_of_kinds(kinds);
    /* The byte does not tell how much comes in, and so not whether some of it crosses the diagonal. */
    const bool in_doubt = grid->has_diagonals && arrow_at(kinds, heading ^ 2) == ARROW_IN_MANY &&
                          arrow_at(kinds, direction_beside(heading ^ 2)) == ARROW_OUT;
    const bool jumps = grid->is_periodic && kinds == VERTEX_OUTSIDE;
    const int turn = jumps      ? 0
                     : in_doubt ? TURN_IN_DOUBT
                                : rightmost_turn(as_seen_from(end, vertex, heading), heading,
                                                 crosses_diagonal(grid, vertex, heading));
    const int way = (end == WORM_HEAD ? heading + turn : heading - turn) & 3;
    struct corral_turns *turns = &search->turns[end][heading];
    turns->turn[kinds] = (int8_t)turn;
    turns->heading[kinds] = (uint8_t)way;
    turns->step[kinds] = grid->step[way] * (jumps ? -grid->side : 1);
}

void corral_search_init(struct corral_search *search, const struct model *model)
{
    search->grid = grid_of(model);
    search->is_needed = model_has(model, HAS_LOOPS);
    search->searches_diagonals = search->is_needed && search->grid.has_diagonals;
    for (enum worm_end end = WORM_HEAD; end <= WORM_TAIL; end++)
        for (int heading = 0; heading < DIRECTIONS; heading++)
            for (unsigned kinds = 0; kinds < VERTEX_KINDS; kinds++) fill_turn(search, end, heading, kinds);
}

static struct vertex vertex_of_arrows(const void *context, int at)
{
    const struct arrows *arrows = context;
    return vertex_at(&arrows->grid, arrows->flows, at);
}

struct corral_surface corral_surface_of(const struct arrows *arrows)
{
    return (struct corral_surface){arrows->kinds, vertex_of_arrows, arrows};
}

/* Whether a walker that arrives at the goal's vertex with this heading goes to the goal's half. */
static bool enters_half(struct vertex vertex, int heading, int goal_edge)
{
    const int edge = heading ^ 2, beside = direction_beside(edge);
    if (same_half(edge, goal_edge)) return true;
    const bool beside_is_right = beside == ((heading - 1) & 3);
    return vertex_half_outflow(vertex, edge) < 0 && !(beside_is_right && vertex.out[beside] > 0);
}

/* One vertex further, by its flows. False if no arrow leads on. `new_edge` is the direction in which the walk set out.
 */
static ALWAYS_INLINE bool walk_by_flows(struct corral_walker *walker, const struct grid *grid, enum worm_end end,
                                        struct vertex vertex, struct corral_goal goal, int new_edge)
{
    const int heading = (int)walker->heading;
    bool may_cross = crosses_diagonal(grid, vertex, heading);
    /* The goal's half also holds the head, so only the other half tells the diagonal's flow. If that flow is itself the
     * new arrow, it does not count. */
    if (grid->has_diagonals && walker->at == goal.at && same_half(heading ^ 2, goal.edge))
        may_cross = goal.edge == new_edge && vertex_half_outflow(vertex, heading) > 0;
    const int turn = rightmost_turn(as_seen_from(end, vertex, heading), heading, may_cross);
    walker->heading = (size_t)(end == WORM_HEAD ? heading + turn : heading - turn) & 3;
    walker->at = grid_next(grid, (int)walker->at, (int)walker->heading);
    walker->turns += turn;
    return turn != NO_WAY_ON;
}

/* Counts the vertices in `repeats`. The compiler knows `bytes_suffice`, and drops the tests where it is true. */
static ALWAYS_INLINE bool walk(const struct corral_search *search, enum worm_end end, struct corral_surface surface,
                               struct corral_goal goal, int direction, bool bytes_suffice, struct repeats *repeats)
{
    const struct grid *grid = &search->grid;
    const struct corral_turns *by_heading = search->turns[end];
    struct corral_walker walker = {grid_next(grid, goal.at, direction), (size_t)direction, 0};
    do {
        if (bytes_suffice || !RARELY(!surface.kinds || walker.at == goal.at ||
                                     by_heading[walker.heading].turn[surface.kinds[walker.at]] >= TURN_IN_DOUBT))
            corral_walk(&walker, by_heading, surface.kinds);
        else if (!walk_by_flows(&walker, grid, end, surface.vertex(surface.context, (int)walker.at), goal, direction))
            return false;
        if (walker.at == goal.at && cycle_of_turns(walker.turns) != CYCLE_ROUND_THE_TORUS &&
            (bytes_suffice || !grid->has_diagonals ||
             enters_half(surface.vertex(surface.context, goal.at), (int)walker.heading, goal.edge)))
            return cycle_of_turns(walker.turns) == CYCLE_CLOCKWISE;
    } while (!repeats_see(repeats, (uint32_t)((size_t)walker.at * DIRECTIONS + walker.heading)));
    return false;
}

bool corral_walk_closes(const struct corral_search *search, struct corral_surface surface, struct corral_goal goal,
                        int direction)
{
    return walk(search, WORM_HEAD, surface, goal, direction, false, &(struct repeats){0});
}

bool corral_edge_closes(const struct corral_search *search, const struct arrows *arrows, int u, int direction)
{
    if (!arrows->kinds) __builtin_unreachable();
    return walk(search, WORM_HEAD, corral_surface_of(arrows), (struct corral_goal){u, direction}, direction, false,
                &(struct repeats){0});
}

bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end)
{
    const int v = grid_next(&arrows->grid, u, direction), way = end == WORM_HEAD ? direction : direction ^ 2;
    if (!search->is_needed || !kinds_have_in(arrows->kinds[u]) || !kinds_have_out(arrows->kinds[v])) return false;
    struct repeats repeats = {0};
    const struct corral_goal goal = {end == WORM_HEAD ? u : v, way};
    const bool closes = arrows->grid.is_periodic
                            ? walk(search, end, corral_surface_of(arrows), goal, way, false, &repeats)
                            : walk(search, end, corral_surface_of(arrows), goal, way, true, &repeats);
    search->walked += repeats.seen;
    return closes;
}
