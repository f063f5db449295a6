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
 * A head that is sent back to u arrives there against its own exit, which takes the new flow off again.
 *
 * With weights on vertices the exit comes from a table, and the walk is that of honeycomb_corral.h, of which the square
 * lattice's is a special case. A step that puts an arrow on u's diagonal then goes straight to WALKING, and a walk must
 * read u's cell to know whether it has reached the half that closes the cycle. */
#include "update/lanes/gather.h"
#include "update/lanes/registers.h"

/* By so many quarter turns a walk must wind past its mark before the mark follows it. */
enum { MARK_SLACK = 3 };

/* What is the same in all lanes. Small numbers are kept here too, or the compiler makes them anew at each use. */
struct constants {
    bytes step_x, step_y;      /* tables, by direction */
    bytes push_low, push_high; /* by heading on arrival + 4 * direction of the exit: what a step adds to its cell */
    bytes empty;               /* the flow that calls for a search; none if corrals are allowed */
    bytes minus_two, one, two, three, four, nibble, no_flow, flow_out, large_flow, mark_slack;
    bytes in_row[TURN_BACK];         /* tables, by flow: what it adds to a row of the exit table */
    bytes heading_in_row, walk_turn; /* tables, by heading; by the bits of an entry from ENTRY_WALK_SHIFT up */
    bytes crossing_limit;            /* a walk may cross the diagonal if the flows of its own half add up to less */
    bytes half_bit;                  /* 2; 0 on the square lattice, whose vertices have no halves */
    bytes second_of_pair;            /* WINDOW in the odd lanes */
    bytes band;                      /* 1 and the cells in a band, in each 32 bits */
};

/* The bytes of one group of lanes. */
struct group {
    int8_t *first;
    const uint8_t *const *entries;
    struct variant {
        bool is_large, weighted; /* known to the compiler, which drops what the variant does not need */
    } variant;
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
                          group.variant.is_large ? get(group, which + VERTEX_HIGH_X) : all(0),
                          group.variant.is_large ? get(group, which + VERTEX_HIGH_Y) : all(0)};
}

VECTOR_INLINE void put_place(struct group group, enum lane_byte which, struct place place)
{
    put(group, which + VERTEX_X, place.x);
    put(group, which + VERTEX_Y, place.y);
    if (!group.variant.is_large) return;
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
    return group.variant.is_large ? both(low, both(equal(a.high_x, b.high_x), equal(a.high_y, b.high_y))) : low;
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

/* The same from the exit table: its entry. */
VECTOR_INLINE bytes look_up_exit(struct group group, const struct constants *constants, const struct view *view,
                                 bytes heading, bytes draw)
{
    const bytes row = look_up(constants->in_row[TURN_RIGHT], view->right) |
                      look_up(constants->in_row[TURN_AHEAD], view->ahead) |
                      look_up(constants->in_row[TURN_LEFT], view->left) |
                      look_up(constants->heading_in_row, heading & constants->three);
    const words places[2] = {paired_bytes(draw, row, 0), paired_bytes(draw, row, 1)};
    __m128i blocks[WIDTH / 16];
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < WIDTH / 16; i++)
        blocks[i] = gather_sixteen(group.entries + 16 * i, (const volatile uint16_t *)&places[0] + 8 * i,
                                   (const volatile uint16_t *)&places[1] + 8 * i);
    return (bytes)joined(blocks);
}

VECTOR_INLINE bytes half_reached_by(const struct constants *constants, bytes heading)
{
    return (heading + constants->one) & constants->half_bit;
}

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
    flags was_walking, walks, no_exit;
    bytes heading, leaving;
    flags crosses_diagonal; /* a walk does so at this vertex */
    bytes walk;             /* of a step's entry, from ENTRY_WALK_SHIFT up */
};

VECTOR_INLINE void read_cell(struct group group, const struct constants *constants, struct operation *operation)
{
    const bytes mode = get(group, LANE_MODE), high = get(group, LANE_CELL_HIGH), no_flow = constants->no_flow;
    operation->heading = get(group, LANE_HEADING);
    const struct view view = view_of(constants, get(group, LANE_CELL_LOW), high, operation->heading);
    flags out_right = above(view.right, no_flow), out_ahead = above(view.ahead, no_flow),
          out_left = above(view.left, no_flow);
    if (group.variant.weighted) {
        const flags right_is_beside = equal(operation->heading & constants->one, constants->one);
        const flags may_cross =
            above(constants->crossing_limit, view.behind + pick(right_is_beside, view.right, view.left));
        out_right = both(out_right, either(may_cross, right_is_beside));
        out_ahead = both(out_ahead, may_cross);
        out_left = unless(out_left, unless(right_is_beside, may_cross));
        operation->crosses_diagonal = unless(may_cross, both(right_is_beside, out_right));
    }
    const flags has_out = either(either(out_right, out_ahead), out_left);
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
    bytes step_turn;
    if (group.variant.weighted) {
        const bytes entry = look_up_exit(group, constants, &operation->view, operation->heading, draw);
        step_turn = (entry & constants->three) - constants->one;
        operation->walk =
            only_where(opposite(operation->walks), shifted_right(entry, ENTRY_WALK_SHIFT) & constants->three);
        operation->no_exit = above(all(0), entry);
    } else {
        step_turn = pick_turn(group, constants, &operation->view, draw);
        operation->no_exit = equal(draw, all(NO_SHORT_DRAW));
    }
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
    return bits_of(unless(either(either(at_tail, large_flow), operation->no_exit), operation->walks));
}

/* With weights on vertices: whether a walk that is at u has closed its cycle. A step sets the goal for this. */
VECTOR_INLINE flags meets_head(struct group group, const struct constants *constants, const struct operation *operation,
                               flags walks_diagonal)
{
    const bytes goal = get(group, LANE_GOAL) & constants->half_bit,
                behind_exit = half_reached_by(constants, operation->leaving);
    put(group, LANE_GOAL,
        pick(operation->walks, goal, behind_exit ^ only_where(opposite(walks_diagonal), constants->half_bit)));
    return both(operation->was_walking,
                either(equal(half_reached_by(constants, operation->heading), goal), operation->crosses_diagonal));
}

/* Moves the cursor: on to the next vertex, or, once a walk has settled the last exit, to one of that exit's ends. */
VECTOR_INLINE void move_cursor(struct group group, const struct constants *constants, const struct operation *operation)
{
    const bool weighted = group.variant.weighted;
    const flags walks = operation->walks;
    bytes heading = operation->leaving;
    if (weighted) heading += look_up(constants->walk_turn, operation->walk);
    const struct place here = get_place(group, LANE_CURSOR),
                       next = moved_on(constants, here, heading & constants->three);
    const struct place from = pick_place(walks, get_place(group, LANE_FROM), here);
    const struct place to =
        pick_place(walks, get_place(group, LANE_TO), moved_on(constants, here, operation->leaving & constants->three));
    const bytes exit = pick(walks, get(group, LANE_EXIT_HEADING), operation->leaving);
    put_place(group, LANE_FROM, from);
    put_place(group, LANE_TO, to);
    put(group, LANE_EXIT_HEADING, exit);

    flags closes_cycle = same_place(group, weighted ? here : next, from), goes_on = walks;
    if (weighted) {
        const flags walks_diagonal = above(operation->walk, all(0));
        closes_cycle = both(closes_cycle, meets_head(group, constants, operation, walks_diagonal));
        goes_on = either(walks, walks_diagonal);
    }
    const flags sent_back = both(closes_cycle, above(all(0), (weighted ? operation->heading : heading) - exit));
    const flags settled = either(closes_cycle, meets_mark(group, constants, operation->was_walking, next, heading));
    put_place(group, LANE_CURSOR,
              pick_place(unless(settled, sent_back), to, weighted ? pick_place(sent_back, here, next) : next));
    put(group, LANE_HEADING, pick(settled, exit + only_where(sent_back, constants->two), heading));
    put(group, LANE_MODE, pick(settled, constants->one, full_where(goes_on, all(0))));
}
_Static_assert(MODE_WALKING == -1 && MODE_ARRIVING == 0 && MODE_CLEARED == 1, "as the operations make them");

VECTOR_INLINE void weighted_constants_init(struct constants *constants, const struct model *model)
{
    const bool has_halves = model->lattice == LATTICE_HONEYCOMB;
    constants->crossing_limit = all(has_halves ? 2 * CELL_NO_FLOW : INT8_MAX);
    constants->half_bit = all(has_halves ? 2 : 0);
    constants->walk_turn = table_of((const int8_t[16]){0, -1, 0, 1});
    int8_t table[16];
    for (int turn = 0; turn < TURN_BACK; turn++) {
        for (int i = 0; i < 16; i++) {
            const unsigned arrow = arrow_of_flow(i - CELL_NO_FLOW);
            table[i] = (int8_t)(arrow_least_flow(arrow) == i - CELL_NO_FLOW ? arrow << 2 * turn : ROW_OF_LARGE_FLOWS);
        }
        constants->in_row[turn] = table_of(table);
    }
    for (int i = 0; i < 16; i++) table[i] = (int8_t)(i % DIRECTIONS << ROW_HEADING_SHIFT);
    constants->heading_in_row = table_of(table);
}

VECTOR_INLINE void constants_init(struct constants *constants, const struct lanes *lanes)
{
    *constants = (struct constants){.empty = all(lanes->model.corrals ? 0 : CELL_NO_FLOW),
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
    if (lanes->weighted) weighted_constants_init(constants, &lanes->model);
}
