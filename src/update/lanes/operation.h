/* One operation in every lane, written once for all vector widths. The file that includes this one first defines the
 * types `bytes` (one a lane) and `flags` (a truth a lane), WIDTH, and the functions on them.
 *
 * An operation reads the cell under a lane's cursor, and is either a step of the worm or one vertex of a corral walk
 * (corral.h). Both are worked out for all lanes, and flags pick between them, so nothing branches. A step from u to v
 * adds the new flow to u's cell at once, and to v's only in the next step, by when it is known to be allowed:
 *
 *                step
 *               +----+
 *               v    |      the edge was empty and an arrow leaves v, or v is in the margin
 *             ARRIVING at v ---------------------------------------------------------------> WALKING <--+ one more
 *               ^                                                                             |  |  +---+ vertex
 *          step |                                                                             |  |
 *              CLEARED <------- a corral, or the margin: to u --------------------------------+  |
 *                      <------- no corral: to v -------------------------------------------------+
 *
 * A head that is sent back to u arrives there against its own exit, which takes the new flow off again. */
#include "update/lanes/registers.h"

/* By so many quarter turns a walk must wind past its mark before the mark follows it. */
enum { MARK_SLACK = 3 };

/* What is the same in all lanes. Small numbers are kept here too, or the compiler makes them anew at each use. */
struct constants {
    bytes step_x, step_y;      /* tables, by direction */
    bytes push_low, push_high; /* by heading on arrival + 4 * direction of the exit: what a step adds to its cell */
    bytes empty;               /* the flow that calls for a search; none if corrals are allowed */
    bytes minus_two, one, two, three, four, nibble, no_flow, flow_out, large_flow, mark_slack;
    bytes second_of_pair; /* WINDOW in the odd lanes */
    bytes band;           /* 1 and the cells in a band, in each 32 bits */
};

/* The bytes of one group of lanes. `is_large` is known to the compiler, which drops the high bytes without it. */
struct group {
    int8_t *first;
    bool is_large;
};

struct place {
    bytes x, y, high_x, high_y;
};

/* A cell as the cursor sees it: flows, still with their bias. The one behind is that from before the arrival. */
struct view {
    bytes behind, right, ahead, left;
};

VECTOR_INLINE bytes get(struct group group, enum lane_byte which)
{
    return *(const bytes *)(group.first + (ptrdiff_t)which * MOST_LANES);
}

VECTOR_INLINE void put(struct group group, enum lane_byte which, bytes value)
{
    *(bytes *)(group.first + (ptrdiff_t)which * MOST_LANES) = value;
}

VECTOR_INLINE struct place get_place(struct group group, enum lane_byte which)
{
    return (struct place){get(group, which + VERTEX_X), get(group, which + VERTEX_Y),
                          group.is_large ? get(group, which + VERTEX_HIGH_X) : all(0),
                          group.is_large ? get(group, which + VERTEX_HIGH_Y) : all(0)};
}

VECTOR_INLINE void put_place(struct group group, enum lane_byte which, struct place place)
{
    put(group, which + VERTEX_X, place.x);
    put(group, which + VERTEX_Y, place.y);
    if (!group.is_large) return;
    put(group, which + VERTEX_HIGH_X, place.high_x);
    put(group, which + VERTEX_HIGH_Y, place.high_y);
}

VECTOR_INLINE struct place pick_place(flags which, struct place yes, struct place no)
{
    return (struct place){pick(which, yes.x, no.x), pick(which, yes.y, no.y), pick(which, yes.high_x, no.high_x),
                          pick(which, yes.high_y, no.high_y)};
}

VECTOR_INLINE flags same_place(struct group group, struct place a, struct place b)
{
    const flags low = both(equal(a.x, b.x), equal(a.y, b.y));
    return group.is_large ? both(low, both(equal(a.high_x, b.high_x), equal(a.high_y, b.high_y))) : low;
}

/* What a step of -1, 0 or 1 from this low byte adds to the high one. */
VECTOR_INLINE bytes carry(bytes low, bytes step)
{
    return only_where(equal(pick_by_sign(step, low, low + step), all(0)), step);
}

VECTOR_INLINE struct place moved_on(const struct constants *constants, struct place from, bytes direction)
{
    const bytes dx = look_up(constants->step_x, direction), dy = look_up(constants->step_y, direction);
    return (struct place){from.x + dx, from.y + dy, from.high_x + carry(from.x, dx), from.high_y + carry(from.y, dy)};
}

VECTOR_INLINE struct view view_of(const struct constants *constants, bytes low, bytes high, bytes heading)
{
    /* Turns the cell by half a circle if need be, and then by a quarter. */
    const bytes by_half = shifted_left(heading, 6), by_quarter = shifted_left(heading, 7);
    const bytes near = pick_by_sign(by_half, low, high), far = pick_by_sign(by_half, high, low);
    const bytes flows[DIRECTIONS] = {near & constants->nibble, shifted_right(near, 4) & constants->nibble,
                                     far & constants->nibble, shifted_right(far, 4) & constants->nibble};
    return (struct view){pick_by_sign(by_quarter, flows[1], flows[0]), pick_by_sign(by_quarter, flows[2], flows[1]),
                         pick_by_sign(by_quarter, flows[3], flows[2]), pick_by_sign(by_quarter, flows[0], flows[3])};
}

VECTOR_INLINE bytes weight_of(struct group group, bytes flow, bytes no_flow)
{
    const bytes light = pick(above(flow, no_flow), get(group, LANE_WEIGHT_OUT), get(group, LANE_WEIGHT_NONE));
    return full_where(above(no_flow, flow), light);
}

/* A landing point on its way round the circle of scatter.c. */
struct landing {
    bytes rest, turn;
    flags goes_on;
};

VECTOR_INLINE void pass_arc(struct landing *landing, bytes weight)
{
    landing->goes_on = both(landing->goes_on, unsigned_at_most(weight, landing->rest));
    landing->rest -= only_where(landing->goes_on, weight);
    landing->turn = plus_one_where(landing->goes_on, landing->turn);
}

/* scatter_chances and head_exit for a short draw: -1 for right, up to 2 for back. More flows into the head's vertex
 * than out of it, so the largest weight is always 1. */
VECTOR_INLINE bytes pick_turn(struct group group, const struct constants *constants, const struct view *view,
                              bytes draw)
{
    const flags came_by_light = above(view->behind, constants->no_flow);
    const bytes back =
        pick(above(view->behind, constants->flow_out), get(group, LANE_WEIGHT_OUT), get(group, LANE_WEIGHT_NONE));
    const bytes from_light = constants->minus_two - high_product(~draw, back);
    struct landing landing = {pick(came_by_light, from_light, draw), all(-1), equal(draw, draw)};
    pass_arc(&landing, weight_of(group, view->right, constants->no_flow));
    pass_arc(&landing, weight_of(group, view->ahead, constants->no_flow));
    pass_arc(&landing, weight_of(group, view->left, constants->no_flow));
    return landing.turn;
}
_Static_assert(LARGEST_SHORT_DRAW == (uint8_t)-2 && SHORT_WEIGHT_ONE == (uint8_t)-1, "as pick_turn has them");

/* A walk that never reaches u ends up circling a mound, four quarter turns to the left a lap. The mark follows the
 * walk only when that winds further than a lap would, so it comes to rest on the circle, and is met again. */
VECTOR_INLINE flags meets_mark(struct group group, const struct constants *constants, flags was_walking,
                               struct place next, bytes heading)
{
    const struct place mark = get_place(group, LANE_MARK);
    const bytes expected = get(group, LANE_MARK_HEADING);
    const flags stays = unless(was_walking, above(heading - expected, constants->mark_slack));
    put_place(group, LANE_MARK, pick_place(stays, mark, next));
    put(group, LANE_MARK_HEADING, pick(stays, expected, heading + constants->four));
    return both(both(was_walking, equal(heading, expected)), same_place(group, next, mark));
}

/* An operation under way. Its four parts follow, in their order. */
struct operation {
    struct view view;
    flags was_walking, walks, no_draw;
    bytes heading, leaving;
};

VECTOR_INLINE void read_cell(struct group group, const struct constants *constants, struct operation *operation)
{
    const bytes mode = get(group, LANE_MODE), high = get(group, LANE_CELL_HIGH), no_flow = constants->no_flow;
    operation->heading = get(group, LANE_HEADING);
    const struct view view = view_of(constants, get(group, LANE_CELL_LOW), high, operation->heading);
    const flags out_right = above(view.right, no_flow), out_ahead = above(view.ahead, no_flow);
    const flags has_out = either(either(out_right, out_ahead), above(view.left, no_flow));
    const flags new_arrow = equal((view.behind ^ constants->empty) | mode, all(0));
    const flags in_margin = equal(high, all(CELL_MARGIN >> 8));
    operation->view = view;
    operation->was_walking = above(all(0), mode);
    operation->walks = either(either(operation->was_walking, in_margin), both(new_arrow, has_out));
    /* A walk takes the rightmost arrow. In the margin it turns right about, which closes a clockwise cycle. */
    const bytes rightmost = full_where(out_right, only_where(opposite(out_ahead), constants->one));
    operation->leaving = pick(in_margin, constants->minus_two, rightmost);
}

VECTOR_INLINE void choose_way(struct group group, const struct constants *constants, struct operation *operation,
                              bytes draw)
{
    const bytes step_turn = pick_turn(group, constants, &operation->view, draw);
    operation->no_draw = equal(draw, all(NO_SHORT_DRAW));
    operation->leaving = operation->heading + pick(operation->walks, operation->leaving, step_turn);
}

/* A step uses up its draw, and moves one unit of flow in its cell. Returns a bit for each lane whose step must be taken
 * again by scalar code. */
VECTOR_INLINE uint64_t push_flow(struct group group, const struct constants *constants,
                                 const struct operation *operation)
{
    const flags at_tail = same_place(group, get_place(group, LANE_CURSOR), get_place(group, LANE_TAIL));
    const flags large_flow = above(constants->large_flow, operation->view.behind);
    const bytes push = full_where(operation->walks, (operation->heading & constants->three) +
                                                        shifted_left(operation->leaving & constants->three, 2));
    put(group, LANE_CELL_LOW, get(group, LANE_CELL_LOW) + look_up(constants->push_low, push));
    put(group, LANE_CELL_HIGH, get(group, LANE_CELL_HIGH) + look_up(constants->push_high, push));
    put(group, LANE_DRAWS_USED, plus_one_where(opposite(operation->walks), get(group, LANE_DRAWS_USED)));
    put(group, LANE_CAME, operation->heading);
    return bits_of(unless(either(either(at_tail, large_flow), operation->no_draw), operation->walks));
}

/* Moves the cursor: on to the next vertex, or, once a walk has settled the last exit, to one of that exit's ends. */
VECTOR_INLINE void move_cursor(struct group group, const struct constants *constants, const struct operation *operation)
{
    const flags was_walking = operation->was_walking, walks = operation->walks;
    const bytes heading = operation->leaving;
    const struct place here = get_place(group, LANE_CURSOR),
                       next = moved_on(constants, here, heading & constants->three);
    const struct place from = pick_place(walks, get_place(group, LANE_FROM), here);
    const struct place to = pick_place(walks, get_place(group, LANE_TO), next);
    const bytes exit = pick(walks, get(group, LANE_EXIT_HEADING), heading);
    put_place(group, LANE_FROM, from);
    put_place(group, LANE_TO, to);
    put(group, LANE_EXIT_HEADING, exit);

    const flags closes_cycle = same_place(group, next, from);
    const flags sent_back = both(closes_cycle, above(all(0), heading - exit));
    const flags settled = either(closes_cycle, meets_mark(group, constants, was_walking, next, heading));
    put_place(group, LANE_CURSOR, pick_place(unless(settled, sent_back), to, next));
    put(group, LANE_HEADING, pick(settled, exit + only_where(sent_back, constants->two), heading));
    put(group, LANE_MODE, pick(settled, constants->one, full_where(walks, all(0))));
}
_Static_assert(MODE_WALKING == -1 && MODE_ARRIVING == 0 && MODE_CLEARED == 1, "as the operations make them");

VECTOR_INLINE void constants_init(struct constants *constants, const struct lanes *lanes)
{
    *constants = (struct constants){.empty = all(lanes->corrals ? 0 : CELL_NO_FLOW),
                                    .minus_two = all(-2),
                                    .one = all(1),
                                    .two = all(2),
                                    .three = all(3),
                                    .four = all(4),
                                    .nibble = all(15),
                                    .no_flow = all(CELL_NO_FLOW),
                                    .flow_out = all(CELL_NO_FLOW + 1),
                                    .large_flow = all(CELL_NO_FLOW - CELL_LARGEST_FLOW + 1),
                                    .mark_slack = all(MARK_SLACK),
                                    .second_of_pair = (bytes)((words){0} + (WINDOW << 8)),
                                    .band = (bytes)((indices){0} + (1 | (uint32_t)cells_in_band(&lanes->grid) << 16))};
    int8_t tables[4][16];
    for (int i = 0; i < 16; i++) {
        const struct offset step = offset_step((struct offset){0}, i % DIRECTIONS);
        const int added = cell_unit(i / DIRECTIONS), taken = cell_unit(i % DIRECTIONS ^ 2);
        tables[0][i] = (int8_t)step.x;
        tables[1][i] = (int8_t)step.y;
        tables[2][i] = (int8_t)(added % 256 - taken % 256);
        tables[3][i] = (int8_t)(added / 256 - taken / 256);
    }
    constants->step_x = table_of(tables[0]);
    constants->step_y = table_of(tables[1]);
    constants->push_low = table_of(tables[2]);
    constants->push_high = table_of(tables[3]);
}
