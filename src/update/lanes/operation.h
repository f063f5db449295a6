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
 *
 * On small lattices a step at the tail leads to STARTING, at another vertex. So does a start that fails.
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
    flags starting, has_out;  /* it was MODE_STARTING; an arrow leads to the right, ahead or to the left */
    flags no_exit;            /* the short draw does not settle the step */
    flags passes_right;       /* the step is no right turn, so a start fails */
    flags stays;              /* the step leaves the surface closed */
    bytes heading, leaving;   /* on arrival at the cursor's vertex, and on leaving it */
    flags crosses_diagonal;   /* a walk does so at this vertex */
    bytes walk;               /* of a step's entry, from ENTRY_WALK_SHIFT up */
    bytes low, high;          /* the cell afterwards */
    struct place cursor;      /* likewise */
};

/* Decides between a step and a walk, and finds the way that a walk would take. */
VECTOR_INLINE void read_cell(struct group group, const struct constants *constants, struct operation *operation)
{
    const bytes mode = get(group, LANE_MODE), high = get(group, LANE_CELL_HIGH), no_flow = constants->no_flow;
    operation->heading = get(group, LANE_HEADING);
    const struct view view = view_of(constants, get(group, LANE_CELL_LOW), high, operation->heading);
    operation->view = view;
    operation->starting = group.variant.starts ? equal(mode, constants->two) : nowhere();
    if (group.variant.starts) put(group, LANE_LAST_MODE, mode);
    /* In the margin a walk turns twice to the right, which leads back to u and so refuses the step just as a corral
     * would. */
    const flags in_margin = equal(high, all(CELL_MARGIN >> 8));
    operation->walks = in_margin;
    operation->leaving = operation->heading + constants->minus_two;
    if (!group.variant.walks) return;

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
    operation->has_out = either(either(out_right, out_ahead), out_left);
    /* MODE_ARRIVING is 0, so one comparison tests both the mode and that the edge behind was empty. */
    const flags new_arrow = equal((view.behind ^ constants->empty) | mode, all(0));
    operation->was_walking = above(all(0), mode);
    operation->walks = either(either(operation->was_walking, in_margin), both(new_arrow, operation->has_out));
    const bytes rightmost = pick(out_right, operation->heading - constants->one,
                                 pick(out_ahead, operation->heading, operation->heading + constants->one));
    operation->leaving = pick(in_margin, operation->leaving, rightmost);
}

/* Finds the way that a step would take, and keeps that or the walk's. */
VECTOR_INLINE void choose_way(struct group group, const struct constants *constants, struct operation *operation,
                              bytes draw)
{
    bytes of_step;
    if (group.variant.weighted) {
        const bytes entry = look_up_exit(group, constants, &operation->view, operation->heading, draw);
        of_step = operation->heading + (entry & constants->three) - constants->one;
        operation->walk =
            only_where(opposite(operation->walks), shifted_right(entry, ENTRY_WALK_SHIFT) & constants->three);
        operation->no_exit = above(all(0), entry);
    } else {
        const flags out_behind = above(operation->view.behind, constants->no_flow);
        const struct exit exit = pick_exit(group, constants, &operation->view, operation->heading,
                                           unless(out_behind, operation->starting), draw);
        of_step = exit.heading;
        operation->passes_right = exit.passes_right;
        operation->has_out = either(operation->has_out, out_behind);
        operation->no_exit = equal(draw, all(NO_SHORT_DRAW));
    }
    operation->leaving = pick(operation->walks, operation->leaving, of_step);
}

/* A step uses up its draw, and moves one unit of flow in its cell: a start has no flow in, and a closure none out.
 * Returns a bit for each lane whose step must be taken again by scalar code. */
VECTOR_INLINE uint64_t push_flow(struct group group, const struct constants *constants, struct operation *operation)
{
    const flags steps = opposite(operation->walks);
    const flags at_tail = both(steps, same_place(group, get_place(group, LANE_CURSOR), get_place(group, LANE_TAIL)));
    flags is_event = both(steps, either(above(constants->large_flow, operation->view.behind), operation->no_exit));
    if (group.variant.starts) {
        const bytes left = get(group, LANE_CLOSURES_LEFT);
        const flags closed = unless(at_tail, unless(operation->starting, operation->passes_right));
        is_event = either(is_event, both(closed, equal(left, all(0))));
        operation->stays = unless(closed, is_event);
        put(group, LANE_CLOSURES_LEFT, pick(operation->stays, left - constants->one, left));
    } else {
        operation->stays = nowhere();
        is_event = either(is_event, at_tail);
    }
    const flags comes = unless(steps, operation->starting), goes = unless(steps, operation->stays);
    const bytes came = operation->heading & constants->three, way = operation->leaving & constants->three;
    /* The edge behind is the opposite of the heading, which exchanges the two bytes. */
    operation->low = get(group, LANE_CELL_LOW) - only_where(comes, look_up(constants->unit_high, came)) +
                     only_where(goes, look_up(constants->unit_low, way));
    operation->high = get(group, LANE_CELL_HIGH) - only_where(comes, look_up(constants->unit_low, came)) +
                      only_where(goes, look_up(constants->unit_high, way));
    put(group, LANE_DRAWS_USED, plus_one_where(steps, get(group, LANE_DRAWS_USED)));
    put(group, LANE_CAME, operation->heading);
    return bits_of(is_event);
}

/* Ends an operation. Where the surface is closed, this is head_stays: the cursor goes to the next start, with that
 * edge to its right. */
VECTOR_INLINE void arrive(struct group group, const struct constants *constants, struct operation *operation,
                          struct place cursor, bytes heading, bytes mode)
{
    if (group.variant.starts) {
        const struct shift *in_x = &constants->shift_x, *in_y = &constants->shift_y;
        const struct place tail = get_place(group, LANE_TAIL);
        const flags stays = operation->stays, carries = unsigned_at_most(in_x->limit, tail.x);
        const bytes y = plus_one_where(carries, tail.y);
        const struct place start = {.x = tail.x + pick(carries, in_x->back, in_x->forward),
                                    .y = y + pick(unsigned_at_most(in_y->limit, y), in_y->back, in_y->forward)};
        put_place(group, LANE_TAIL, pick_place(stays, start, tail));
        cursor = pick_place(stays, start, cursor);
        heading = pick(stays, plus_one_where(operation->starting, operation->heading), heading);
        /* No walk can lead back to a vertex that was flat. */
        if (group.variant.walks) mode = pick(unless(operation->starting, operation->has_out), constants->one, mode);
        mode = pick(stays, constants->two, mode);
    }
    operation->cursor = cursor;
    put_place(group, LANE_CURSOR, cursor);
    put(group, LANE_HEADING, heading);
    put(group, LANE_MODE, mode);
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
VECTOR_INLINE uint64_t move_cursor(struct group group, const struct constants *constants, struct operation *operation)
{
    const bool weighted = group.variant.weighted;
    const flags walks = operation->walks;
    bytes heading = operation->leaving;
    if (weighted) heading += look_up(constants->walk_turn, operation->walk);
    const struct place here = get_place(group, LANE_CURSOR);
    const struct move onward = move_on(group, constants, here, heading);
    if (!group.variant.walks) {
        put_place(group, LANE_FROM, here);
        arrive(group, constants, operation, onward.to, heading, all(MODE_ARRIVING));
        return 0;
    }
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
    bytes mode = pick(settled, constants->one, full_where(goes_on, all(0)));
    flags undecided = nowhere();
    if (group.variant.is_periodic) {
        const flags round_the_torus = both(closes_cycle, unsigned_at_most(turns + constants->one, constants->two));
        undecided = either(round_the_torus, above(all(0), get(group, LANE_CROSSINGS)));
        mode = pick(undecided, constants->three, mode);
        put(group, LANE_TURNS, turns);
    }
    arrive(group, constants, operation,
           pick_place(unless(settled, sent_back), to, weighted ? pick_place(sent_back, here, next) : next),
           pick(settled, exit + only_where(sent_back, constants->two), heading), mode);
    return bits_of(undecided);
}
_Static_assert(MODE_WALKING == -1 && MODE_ARRIVING == 0 && MODE_CLEARED == 1 && MODE_STARTING == 2 &&
                   MODE_UNDECIDED == 3,
               "as the operations make them");
