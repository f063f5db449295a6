/* One operation in every lane, written once for all vector widths. The file that includes this one first defines the
 * types `bytes` (one a lane) and `flags` (a truth a lane), WIDTH, and the functions on them.
 *
 * An operation reads the cell under a lane's cursor, and is either a step of the worm or one vertex of a corral walk
 * (corral.h). Both are worked out for all lanes, and flags pick between them, so nothing branches. README.md follows an
 * example through the four parts below. After a step from u to v, the modes change like this:
 *
 *                step
 *               +----+
 *               v    |      the edge was empty and an arrow leaves v, or v is in the margin
 *             ARRIVING at v ---------------------------------------------------------------> WALKING <--+ one more
 *               ^                                                                             |  |  +---+ vertex
 *          step |                                                                             |  |
 *              CLEARED <------- a corral, or the margin: to u --------------------------------+  |
 *                      <------- no corral: to v -------------------------------------------------+
 */
#include "update/lanes/exits.h"
#include "update/lanes/seams.h"

VECTOR_INLINE bytes half_reached_by(const struct constants *constants, bytes heading)
{
    return (heading + constants->one) & constants->half_bit;
}

/* Whether the walker is about to take the marked edge again, which shows that it circles a mound and will never reach
 * u. A lap makes four left turns net. If the walk has made eight since the mark without meeting it, the mark is not on
 * the circle, and is moved up to the walker. It is also set on a walk's first edge. */
VECTOR_INLINE flags meets_mark(struct group group, const struct constants *constants, flags was_walking,
                               struct place next, bytes heading)
{
    const struct place mark = get_place(group, LANE_MARK);
    const bytes expected = get(group, LANE_MARK_HEADING);
    const flags stays = unless(was_walking, above(heading - expected, constants->mark_slack));
    put_place(group, LANE_MARK, pick_place(stays, mark, next));
    put(group, LANE_MARK_HEADING, pick(stays, expected, heading + constants->four));
    /* A lap round a torus makes no net turn. */
    const flags same_heading =
        group.variant.is_periodic ? equal((heading - expected) & constants->three, all(0)) : equal(heading, expected);
    return both(both(was_walking, same_heading), same_place(group, next, mark));
}

/* An operation under way. Its four parts follow, in their order. */
struct operation {
    struct view view;
    flags was_walking, walks; /* the lane's mode was MODE_WALKING; this operation is part of a walk */
    flags no_exit;            /* the short draw does not settle the step */
    bytes heading, leaving;   /* on arrival at the cursor's vertex, and on leaving it */
    flags crosses_diagonal;   /* a walk does so at this vertex */
    bytes walk;               /* of a step's entry, from ENTRY_WALK_SHIFT up */
};

/* Decides between a step and a walk, and finds the turn that a walk would take. */
VECTOR_INLINE void read_cell(struct group group, const struct constants *constants, struct operation *operation)
{
    const bytes mode = get(group, LANE_MODE), high = get(group, LANE_CELL_HIGH), no_flow = constants->no_flow;
    operation->heading = get(group, LANE_HEADING);
    const struct view view = view_of(constants, get(group, LANE_CELL_LOW), high, operation->heading);
    flags out_right = above(view.right, no_flow), out_ahead = above(view.ahead, no_flow),
          out_left = above(view.left, no_flow);
    if (group.variant.weighted) { /* rightmost_turn of corral.c: only with the flow may a walk cross the diagonal */
        const flags right_is_beside = equal(operation->heading & constants->one, constants->one);
        const flags may_cross =
            above(constants->crossing_limit, view.behind + pick(right_is_beside, view.right, view.left));
        out_right = both(out_right, either(may_cross, right_is_beside));
        out_ahead = both(out_ahead, may_cross);
        out_left = unless(out_left, unless(right_is_beside, may_cross));
        operation->crosses_diagonal = unless(may_cross, both(right_is_beside, out_right));
    }
    const flags has_out = either(either(out_right, out_ahead), out_left);
    /* MODE_ARRIVING is 0, so one comparison tests both the mode and that the edge behind was empty. */
    const flags new_arrow = equal((view.behind ^ constants->empty) | mode, all(0));
    const flags in_margin = equal(high, all(CELL_MARGIN >> 8));
    operation->view = view;
    operation->was_walking = above(all(0), mode);
    operation->walks = either(either(operation->was_walking, in_margin), both(new_arrow, has_out));
    /* A walk takes the rightmost arrow. In the margin it turns twice to the right, which leads back to u and so refuses
     * the step just as a corral would. */
    const bytes rightmost = full_where(out_right, only_where(opposite(out_ahead), constants->one));
    operation->leaving = pick(in_margin, constants->minus_two, rightmost);
}

/* Finds the turn that a step would take, and keeps that or the walk's. */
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
    const bytes goal = get(group, LANE_GOAL) & constants->half_bit;
    const bytes other_half = half_reached_by(constants, operation->leaving);
    put(group, LANE_GOAL,
        pick(operation->walks, goal, other_half ^ only_where(opposite(walks_diagonal), constants->half_bit)));
    return both(operation->was_walking,
                either(equal(half_reached_by(constants, operation->heading), goal), operation->crosses_diagonal));
}

/* Moves the cursor: on to the next vertex, or, once a walk has settled the last exit, to one of that exit's ends.
 * Returns a bit for each lane whose walk scalar code must finish. */
VECTOR_INLINE uint64_t move_cursor(struct group group, const struct constants *constants,
                                   const struct operation *operation)
{
    const bool weighted = group.variant.weighted;
    const flags walks = operation->walks;
    bytes heading = operation->leaving;
    if (weighted) heading += look_up(constants->walk_turn, operation->walk);
    const struct place here = get_place(group, LANE_CURSOR);
    const struct move onward = move_on(group, constants, here, heading);
    const struct place next = onward.to, from = pick_place(walks, get_place(group, LANE_FROM), here);
    const struct place to =
        pick_place(walks, get_place(group, LANE_TO), move_on(group, constants, here, operation->leaving).to);
    const bytes exit = pick(walks, get(group, LANE_EXIT_HEADING), operation->leaving);
    put_place(group, LANE_FROM, from);
    put_place(group, LANE_TO, to);
    put(group, LANE_EXIT_HEADING, exit);

    /* With weights on vertices, only the cell of u tells whether the cycle is closed, so a walk ends one vertex later.
     */
    flags closes_cycle = same_place(group, weighted ? here : next, from), goes_on = walks;
    if (weighted) {
        const flags walks_diagonal = above(operation->walk, all(0));
        closes_cycle = both(closes_cycle, meets_head(group, constants, operation, walks_diagonal));
        goes_on = either(walks, walks_diagonal);
    }
    const bytes turns = (weighted ? operation->heading : heading) - exit;
    const flags sent_back = both(closes_cycle, above(all(0), turns));
    flags settled = either(closes_cycle, meets_mark(group, constants, operation->was_walking, next, heading));
    if (group.variant.is_periodic)
        settled = either(settled, meets_seam_mark(group, constants, operation->was_walking, onward, heading));
    put_place(group, LANE_CURSOR,
              pick_place(unless(settled, sent_back), to, weighted ? pick_place(sent_back, here, next) : next));
    put(group, LANE_HEADING, pick(settled, exit + only_where(sent_back, constants->two), heading));
    const bytes mode = pick(settled, constants->one, full_where(goes_on, all(0)));
    if (!group.variant.is_periodic) {
        put(group, LANE_MODE, mode);
        return 0;
    }
    const flags round_the_torus = both(closes_cycle, unsigned_at_most(turns + constants->one, constants->two));
    const flags undecided = either(round_the_torus, above(all(0), get(group, LANE_CROSSINGS)));
    put(group, LANE_MODE, pick(undecided, constants->two, mode));
    return bits_of(undecided);
}
_Static_assert(MODE_WALKING == -1 && MODE_ARRIVING == 0 && MODE_CLEARED == 1 && MODE_UNDECIDED == 2,
               "as the operations make them");
