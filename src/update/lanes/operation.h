/* One operation in every lane, written once for all vector widths. The file that includes this one first defines the
 * types `words` (16 bits a lane), `flags` (a truth a lane) and `table`, WIDTH, and the functions on them.
 *
 * An operation reads the cell under a lane's cursor, and is either a step of the worm or one vertex of a corral walk
 * (corral.h). Both are worked out for all lanes, and flags pick between them, so nothing branches. A step from u to v
 * adds the new flow to u's cell at once, and to v's only in the next step, by when it is known to be allowed:
 *
 *                          step
 *                         +----+
 *                         v    |      the edge was empty, and an arrow leaves v
 *                       ARRIVING at v ------------------------------------------> WALKING <--+ one more vertex
 *                         ^    |                                                   |  |  +---+
 *                    step |    | step, blocked by the rim or by distance: to u     |  |
 *                         |    v                                                   |  |
 *                        CLEARED <------- a corral: to u --------------------------+  |
 *                                <------- no corral: to v ----------------------------+
 *
 * A head that is sent back to u arrives there against its own exit, which takes the new flow off again.
 *
 * Lanes come in groups of one vector. While one group is computed, the cells of the group before it are stored and
 * loaded, by scalar code, which is faster than gathers. */
#include <string.h>

#include "update/lanes/events.h"

enum {
    /* In units of weight, how far the landing point of pick_turn can be from the exact one: 4 for the digits that a
     * draw lacks, and 3 for rounding. Within this distance of the end of an arc, scalar code decides. */
    NEAR_TIE = 7,
    /* By so many quarter turns a walk must wind past its mark before the mark follows it. */
    MARK_SLACK = 3
};

/* A vertex, and the heading in which a cursor arrives there. */
struct cursor {
    words x, y, heading;
};

/* What is the same in all lanes. */
struct constants {
    table step_x, step_y, unit, unit_behind, rotation; /* by heading */
    words empty;     /* the flow that calls for a search; none if corrals are allowed */
    words innermost; /* the radius of the innermost shell, less 1 */
    words band;
};

/* A cell as the cursor sees it. The flow behind is that from before the arrival. */
struct view {
    words behind, right, ahead, left; /* still with their bias, and `right` and `ahead` at their places in the cell */
    flags out_right, out_ahead, out_left;
};

VECTOR_INLINE words get(const struct lanes *lanes, ptrdiff_t first, enum lane_word word)
{
    return *(const words *)&lanes->word[word][first];
}

VECTOR_INLINE void put(struct lanes *lanes, ptrdiff_t first, enum lane_word word, words value)
{
    *(words *)&lanes->word[word][first] = value;
}

VECTOR_INLINE struct cursor get_cursor(const struct lanes *lanes, ptrdiff_t first, enum lane_word x)
{
    return (struct cursor){get(lanes, first, x), get(lanes, first, x + 1), get(lanes, first, x + 2)};
}

VECTOR_INLINE void put_cursor(struct lanes *lanes, ptrdiff_t first, enum lane_word x, struct cursor cursor)
{
    put(lanes, first, x, cursor.x);
    put(lanes, first, x + 1, cursor.y);
    put(lanes, first, x + 2, cursor.heading);
}

VECTOR_INLINE struct cursor pick_cursor(flags which, struct cursor yes, struct cursor no)
{
    return (struct cursor){pick(which, yes.x, no.x), pick(which, yes.y, no.y), pick(which, yes.heading, no.heading)};
}

VECTOR_INLINE flags same_vertex(struct cursor a, struct cursor b)
{
    return equal((a.x ^ b.x) | (a.y ^ b.y), all(0));
}

VECTOR_INLINE struct cursor moved_on(const struct constants *constants, struct cursor from)
{
    return (struct cursor){from.x + look_up(constants->step_x, from.heading),
                           from.y + look_up(constants->step_y, from.heading), from.heading};
}

VECTOR_INLINE struct view view_of(const struct constants *constants, words cell, words heading)
{
    const words factor = look_up(constants->rotation, heading), turned = cell * factor | high_product(cell, factor);
    struct view view = {.behind = turned & 0xf,
                        .right = turned & 0xf0,
                        .ahead = turned & 0xf00,
                        .left = (words)((unsigned_words)turned >> 12)};
    view.out_right = above(view.right, all(CELL_NO_FLOW << 4));
    view.out_ahead = above(view.ahead, all(CELL_NO_FLOW << 8));
    view.out_left = above(view.left, all(CELL_NO_FLOW));
    return view;
}

VECTOR_INLINE words weight_of(flags empty, flags out, words of_none, words of_out)
{
    return pick(out, of_out, pick(empty, of_none, all(WEIGHT_ONE)));
}

/* scatter_chances and head_exit in whole numbers: -1 for right, up to 2 for back. More flows into the head's vertex
 * than out of it, so the largest weight is always 1. */
VECTOR_INLINE words pick_turn(const struct view *view, words of_none, words of_out, words draw, flags *near_tie)
{
    const words arrived = all(CELL_NO_FLOW + 1);
    const words back = weight_of(equal(view->behind, arrived), above(view->behind, arrived), of_none, of_out);
    const words right = weight_of(equal(view->right, all(CELL_NO_FLOW << 4)), view->out_right, of_none, of_out);
    const words ahead = weight_of(equal(view->ahead, all(CELL_NO_FLOW << 8)), view->out_ahead, of_none, of_out);
    const words left = weight_of(equal(view->left, all(CELL_NO_FLOW)), view->out_left, of_none, of_out);
    const words past_right = all(WEIGHT_ONE + NEAR_TIE) - back - right + high_product(draw, back);
    const words past_ahead = clamped_difference(past_right, ahead), past_left = clamped_difference(past_ahead, left);
    *near_tie = unsigned_at_most(unsigned_min(unsigned_min(past_right, past_ahead), past_left), all(2 * NEAR_TIE));
    return (2 + (past_right >> 15)) + ((past_ahead >> 15) + (past_left >> 15));
}

/* A number whose highest bit tells the shell of distance_bias.h. */
VECTOR_INLINE words reach(words dx, words dy)
{
    return (dx ^ dx >> 15) | (dy ^ dy >> 15);
}

/* Whether a step is turned back by the rim or by the weight on distance. */
VECTOR_INLINE flags is_blocked(const struct constants *constants, struct cursor from, struct cursor to,
                               struct cursor tail, words size, words draw)
{
    const words before = reach(from.x - tail.x, from.y - tail.y) | constants->innermost;
    const flags outward = above(reach(to.x - tail.x, to.y - tail.y) & ~before, before);
    const flags resisted = both(outward, above(draw & (DRAW_LOW_VALUES - 1), all(DISTANCE_BIAS_PASSING - 1)));
    return either(resisted, unsigned_above(unsigned_max(to.x, to.y), size));
}

/* A walk that never reaches u ends up circling a mound, four quarter turns to the left a lap. The mark follows the
 * walk only when that winds further than a lap would, so it comes to rest on the circle, and is met again. */
VECTOR_INLINE flags meets_mark(struct lanes *lanes, ptrdiff_t first, flags was_walking, struct cursor next)
{
    const struct cursor mark = get_cursor(lanes, first, LANE_MARK_X),
                        fresh = {next.x, next.y, next.heading + DIRECTIONS};
    const words ahead_of_mark = next.heading - mark.heading;
    put_cursor(lanes, first, LANE_MARK_X,
               pick_cursor(unless(was_walking, above(ahead_of_mark, all(MARK_SLACK))), mark, fresh));
    return both(was_walking, equal((next.x ^ mark.x) | (next.y ^ mark.y) | ahead_of_mark, all(0)));
}

/* cell_index, for the next load. The cell that was loaded last is the next to be stored. */
VECTOR_INLINE void aim(struct lanes *lanes, ptrdiff_t first, const struct constants *constants, struct cursor cursor)
{
    words *put_at = (words *)&lanes->put_at[first], *cell_at = (words *)&lanes->cell_at[first];
    put_at[0] = cell_at[0];
    put_at[1] = cell_at[1];
    wide_sums(cell_at, (const words *)&lanes->surface[first], cursor.x << 2 | (cursor.y & (BAND_ROWS - 1)),
              cursor.y >> 2, constants->band);
}

/* Returns a bit for each lane of the group whose step must be taken again by scalar code. */
VECTOR_INLINE uint32_t operate(struct lanes *lanes, ptrdiff_t first, const struct constants *constants)
{
    const words mode = get(lanes, first, LANE_MODE), cell = get(lanes, first, LANE_CELL);
    const struct cursor here = get_cursor(lanes, first, LANE_X);
    const struct cursor tail = {get(lanes, first, LANE_TAIL_X), get(lanes, first, LANE_TAIL_Y), all(0)};
    const struct view view = view_of(constants, cell, here.heading);

    /* Walk or step? */
    const flags was_walking = above(all(0), mode);
    const flags new_arrow = equal((view.behind ^ constants->empty) | mode, all(0));
    const flags walks =
        either(was_walking, both(new_arrow, either(either(view.out_right, view.out_ahead), view.out_left)));

    /* Which way? */
    flags near_tie;
    const words next_draw = get(lanes, first, LANE_NEXT_DRAW);
    const words draw = from_windows(lanes->window[first], next_draw - get(lanes, first, LANE_WINDOW_DRAW));
    const words step_turn =
        pick_turn(&view, get(lanes, first, LANE_WEIGHT_NONE), get(lanes, first, LANE_WEIGHT_OUT), draw, &near_tie);
    const words walk_turn = pick(view.out_right, all(-1), pick(view.out_ahead, all(0), all(1)));
    const struct cursor leaving = {here.x, here.y, here.heading + pick(walks, walk_turn, step_turn)};
    const struct cursor next = moved_on(constants, leaving);

    /* A step uses up its draw, moves one unit of flow, and becomes the last exit. */
    const words pushed =
        cell - look_up(constants->unit_behind, here.heading) + look_up(constants->unit, leaving.heading);
    const struct cursor exit = pick_cursor(walks, get_cursor(lanes, first, LANE_FROM_X), leaving);
    put(lanes, first, LANE_NEXT_DRAW, pick(walks, next_draw, next_draw + 1));
    put(lanes, first, LANE_PUT, pick(walks, cell, pushed));
    put(lanes, first, LANE_CAME, here.heading);
    put_cursor(lanes, first, LANE_FROM_X, exit);

    /* Is the last exit settled? Then the cursor goes to one of its ends. */
    const flags closes_cycle = both(walks, same_vertex(next, exit));
    const flags blocked = unless(is_blocked(constants, here, next, tail, get(lanes, first, LANE_SIZE), draw), walks);
    const flags sent_back = either(blocked, both(closes_cycle, above(all(0), next.heading - exit.heading)));
    const flags settled = either(either(blocked, closes_cycle), meets_mark(lanes, first, was_walking, next));
    const struct cursor back = {exit.x, exit.y, exit.heading + 2};
    const struct cursor cursor = pick_cursor(sent_back, back, pick_cursor(settled, moved_on(constants, exit), next));
    put(lanes, first, LANE_MODE, pick(settled, all(MODE_CLEARED), pick(walks, all(MODE_WALKING), all(MODE_ARRIVING))));
    put_cursor(lanes, first, LANE_X, cursor);
    aim(lanes, first, constants, cursor);

    const flags large_flow = above(all(CELL_NO_FLOW - CELL_LARGEST_FLOW + 1), view.behind);
    const flags no_draw = equal(next_draw, get(lanes, first, LANE_END_DRAW));
    return bits_of(unless(either(either(same_vertex(here, tail), near_tie), either(large_flow, no_draw)), walks));
}

VECTOR_INLINE void exchange_cells(struct lanes *lanes, ptrdiff_t first)
{
    uint16_t *cells = lanes->cells;
    const volatile uint32_t *put_at = &lanes->put_at[first]; /* or the compiler takes them out of vectors, slowly */
    const volatile int16_t *values = &lanes->word[LANE_PUT][first];
#pragma GCC unroll 32
    for (int i = 0; i < WIDTH; i++) cells[put_at[i]] = (uint16_t)values[i];
    put(lanes, first, LANE_CELL, gather(cells, &lanes->cell_at[first]));
}

VECTOR_INLINE void refill_windows(struct lanes *lanes, ptrdiff_t first)
{
    const words next_draw = get(lanes, first, LANE_NEXT_DRAW);
    put(lanes, first, LANE_WINDOW_DRAW, next_draw & (DRAWS_AT_ONCE - 1)); /* an idle lane counts on for ever */
    const volatile int16_t *places = &lanes->word[LANE_WINDOW_DRAW][first];
#pragma GCC unroll 32
    for (int i = 0; i < WIDTH; i++)
        memcpy(lanes->window[first + i], lanes->draws[first + i] + places[i], sizeof *lanes->window);
}

VECTOR_INLINE void finish_operation(struct lanes *lanes, ptrdiff_t first, uint32_t events, bool refills)
{
    for (; events; events &= events - 1) events_retake_step(lanes, (int)first + __builtin_ctz(events));
    if (refills) refill_windows(lanes, first);
    exchange_cells(lanes, first);
}

VECTOR_INLINE struct constants constants_of(const struct lanes *lanes)
{
    int16_t step_x[DIRECTIONS], step_y[DIRECTIONS], unit[DIRECTIONS], unit_behind[DIRECTIONS], rotation[DIRECTIONS];
    for (int heading = 0; heading < DIRECTIONS; heading++) {
        const struct offset step = offset_step((struct offset){0}, heading);
        step_x[heading] = (int16_t)step.x;
        step_y[heading] = (int16_t)step.y;
        unit[heading] = (int16_t)cell_unit(heading);
        unit_behind[heading] = (int16_t)cell_unit(heading ^ 2);
        rotation[heading] = (int16_t)cell_unit(-(heading ^ 2) & 3); /* rolls the edge behind into the lowest bits */
    }
    return (struct constants){table_of(step_x),
                              table_of(step_y),
                              table_of(unit),
                              table_of(unit_behind),
                              table_of(rotation),
                              all(lanes->corrals ? 0 : CELL_NO_FLOW),
                              all(distance_bias_radius(&lanes->grid, 0) - 1),
                              all(cells_in_band(&lanes->grid))};
}

/* Operates on all busy lanes until a round has left. */
VECTOR_INLINE void operate_until_one_leaves(struct lanes *lanes)
{
    const struct constants constants = constants_of(lanes);
    const ptrdiff_t end = (lanes->busy + WIDTH - 1) / WIDTH * WIDTH;
    for (ptrdiff_t first = 0; first < end; first += WIDTH) finish_operation(lanes, first, 0, true);
    ptrdiff_t pending = -1; /* the group whose operation is not finished yet */
    uint32_t events = 0;
    bool refills = false;
    for (unsigned count = 1; !lanes->leaving; count++, lanes->clock += lanes->tick)
        for (ptrdiff_t first = 0; first < end; first += WIDTH) {
            if (pending == first) {
                finish_operation(lanes, pending, events, refills);
                pending = -1;
            }
            const uint32_t new_events = operate(lanes, first, &constants);
            if (pending >= 0) finish_operation(lanes, pending, events, refills);
            pending = first;
            events = new_events;
            refills = count % WINDOW == 0;
        }
    if (pending >= 0) finish_operation(lanes, pending, events, false);
}
