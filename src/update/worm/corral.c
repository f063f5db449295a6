#include "update/worm/corral.h"

#include "model/family.h"

/* In place of a turn. */
enum { TURN_IN_DOUBT = CORRAL_NO_WAY_ON - 1 };

/* Whether a walker that arrives with this heading can reach all edges of a vertex whose flow is conserved. */
static bool crosses_diagonal(const struct grid *grid, struct vertex vertex, int heading)
{
    return !grid->has_diagonals || vertex_half_outflow(vertex, heading ^ 2) < 0;
}

/* The turn that it takes: -1, 0, 1 or CORRAL_NO_WAY_ON. */
static int rightmost_turn(struct vertex vertex, int heading, bool may_cross)
{
    const int beside = direction_beside(heading ^ 2);
    for (int turn = -1; turn <= 1; turn++) {
        const int way = (heading + turn) & 3;
        if (vertex.out[way] > 0 && (way == beside || may_cross)) return turn;
    }
    return CORRAL_NO_WAY_ON;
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

static ALWAYS_INLINE struct vertex vertex_of_arrows(const void *context, int at)
{
    const struct arrows *arrows = context;
    return vertex_at(&arrows->grid, arrows->flows, at);
}

/* Whether a walker that arrives at u with this heading goes to the half that has this edge. */
static bool enters_half(struct vertex vertex, int heading, int wanted)
{
    const int edge = heading ^ 2, beside = direction_beside(edge);
    if (same_half(edge, wanted)) return true;
    const bool beside_is_right = beside == ((heading - 1) & 3);
    return vertex_half_outflow(vertex, edge) < 0 && !(beside_is_right && vertex.out[beside] > 0);
}

/* The half where the new arrow begins also holds the head, so only the other half tells the diagonal's flow. If that
 * flow is itself the new arrow, it does not count. */
static ALWAYS_INLINE bool crosses_at_u(const struct grid *grid, struct vertex vertex, int heading,
                                       struct new_arrow arrow)
{
    if (!grid->has_diagonals || !same_half(heading ^ 2, arrow.edge)) return crosses_diagonal(grid, vertex, heading);
    return arrow.edge == arrow.way && vertex_half_outflow(vertex, heading) > 0;
}

int corral_turn_at_u(const struct grid *grid, struct vertex vertex, int heading, struct new_arrow arrow)
{
    return rightmost_turn(vertex, heading, crosses_at_u(grid, vertex, heading, arrow));
}

/* One vertex further, by its flows. False if no arrow leads on. */
static ALWAYS_INLINE bool walk_by_flows(struct corral_walker *walker, const struct grid *grid, enum worm_end end,
                                        struct vertex vertex, struct new_arrow arrow)
{
    const int heading = (int)walker->heading;
    const bool may_cross =
        walker->at == arrow.u ? crosses_at_u(grid, vertex, heading, arrow) : crosses_diagonal(grid, vertex, heading);
    const int turn = rightmost_turn(as_seen_from(end, vertex, heading), heading, may_cross);
    walker->heading = (size_t)(end == WORM_HEAD ? heading + turn : heading - turn) & 3;
    walker->at = grid_next(grid, (int)walker->at, (int)walker->heading);
    walker->turns += turn;
    return turn != CORRAL_NO_WAY_ON;
}

/* How much of a walk the vertices' bytes can guide. The compiler knows this, and drops the rest. */
enum guidance { BY_BYTES_ALONE, BY_BYTES_MOSTLY, BY_FLOWS_ALONE };

/* `surface` is a struct arrows, unless it has no bytes. Counts the vertices in `repeats`. */
static ALWAYS_INLINE bool walk(const struct corral_search *search, enum worm_end end, enum guidance guidance,
                               corral_reader *read, const void *surface, struct new_arrow arrow,
                               struct repeats *repeats)
{
    const struct grid *grid = &search->grid;
    const struct corral_turns *by_heading = search->turns[end];
    const uint8_t *kinds = guidance == BY_FLOWS_ALONE ? NULL : ((const struct arrows *)surface)->kinds;
    struct corral_walker walker = {grid_next(grid, arrow.u, arrow.way), (size_t)arrow.way, 0};
    do {
        if (guidance == BY_BYTES_ALONE ||
            (guidance == BY_BYTES_MOSTLY &&
             !RARELY(walker.at == arrow.u || by_heading[walker.heading].turn[kinds[walker.at]] >= TURN_IN_DOUBT)))
            corral_walk(&walker, by_heading, kinds);
        else if (!walk_by_flows(&walker, grid, end, read(surface, (int)walker.at), arrow))
            return false;
        if (walker.at == arrow.u && cycle_of_turns(walker.turns) != CYCLE_ROUND_THE_TORUS &&
            (guidance == BY_BYTES_ALONE || !grid->has_diagonals ||
             enters_half(read(surface, arrow.u), (int)walker.heading, arrow.edge)))
            return cycle_of_turns(walker.turns) == CYCLE_CLOCKWISE;
    } while (!repeats_see(repeats, (uint32_t)((size_t)walker.at * DIRECTIONS + walker.heading)));
    return false;
}

bool corral_closes(const struct corral_search *search, const struct arrows *arrows, struct new_arrow arrow)
{
    return walk(search, WORM_HEAD, BY_BYTES_MOSTLY, vertex_of_arrows, arrows, arrow, &(struct repeats){0});
}

bool corral_closes_on(const struct corral_search *search, corral_reader *read, const void *surface,
                      struct new_arrow arrow)
{
    return walk(search, WORM_HEAD, BY_FLOWS_ALONE, read, surface, arrow, &(struct repeats){0});
}

bool corral_would_form(struct corral_search *search, const struct arrows *arrows, int u, int direction,
                       enum worm_end end)
{
    const int v = grid_next(&arrows->grid, u, direction), way = end == WORM_HEAD ? direction : direction ^ 2;
    if (!search->is_needed || !kinds_have_in(arrows->kinds[u]) || !kinds_have_out(arrows->kinds[v])) return false;
    struct repeats repeats = {0};
    const struct new_arrow arrow = {end == WORM_HEAD ? u : v, way, way};
    const bool closes = arrows->grid.is_periodic
                            ? walk(search, end, BY_BYTES_MOSTLY, vertex_of_arrows, arrows, arrow, &repeats)
                            : walk(search, end, BY_BYTES_ALONE, vertex_of_arrows, arrows, arrow, &repeats);
    search->walked += repeats.seen;
    return closes;
}
