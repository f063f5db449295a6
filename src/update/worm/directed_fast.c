/* The steps of directed_step.c, arranged for speed. A step costs two dependent loads: the head's row of the rules (its
 * entering edge and its vertex's byte) gives the exit, and the exit gives the next vertex and so the next row. All else
 * is looked up by the exit, off that chain, and rare steps are handed to the plain code. */
#include "update/worm/directed_fast.h"

#include <stdlib.h>

/* A corral walk uses the cache only after this many vertices: most end sooner, and notes near the head are stale. */
enum { SHORT_WALK = 56 };

/* With no weight on distance, the innermost shell is as wide as a tally allows. */
enum { WIDEST_RADIUS = 1 << 14 };

/* A tally is the head's x and y and the changes of length and excess, 16 bits each, so one addition updates all. */
static uint64_t pack_tally(struct point offset, struct energy_terms terms)
{
    return (uint64_t)offset.x + ((uint64_t)offset.y << 16) + ((uint64_t)terms.length << 32) +
           ((uint64_t)terms.excess << 48);
}

static struct energy_terms terms_of_tally(uint64_t tally)
{
    const int16_t length = (int16_t)(tally >> 32);
    return (struct energy_terms){.length = length, .excess = (int16_t)(((tally >> 32) - (uint64_t)length) >> 16)};
}

static uint64_t both_axes(int value)
{
    return pack_tally((struct point){value, value}, (struct energy_terms){0});
}

void directed_fast_init(struct directed_fast *loop, struct head *head, void *bytes, enum simd simd)
{
    const struct arrows *arrows = &head->arrows;
    *loop =
        (struct directed_fast){.head = head,
                               .cache = walk_cache_in(bytes, &head->rules->search, arrows),
                               .simd = simd,
                               .radius = head->has_distance_bias ? distance_bias_radius(&arrows->grid) : WIDEST_RADIUS,
                               .largest_flow = head->model->steps == STEPS_LINEAR ? MODEL_MAX_STEP - 1 : 0};
    const int inner = grid_at(&arrows->grid, 1, 1); /* a vertex whose edges to the west and south cross no seam */
    for (int exit = 0; exit < EXIT_CASES; exit++) {
        const int direction = exit % DIRECTIONS, flow = arrow_least_flow((unsigned)exit / DIRECTIONS);
        loop->edge[exit] = arrows->flows - (int8_t *)arrows->kinds + grid_edge(&arrows->grid, inner, direction) - inner;
        loop->sign[exit] = direction_sign(direction);
        loop->tally[exit] = pack_tally(point_step((struct point){0}, direction), arrows_push_terms(STEPS_LINEAR, flow));
        loop->kinds_change[exit] = kinds_change(direction, flow, flow + 1);
        loop->hazards[exit] = flow == 0 ? LOW_BIT_OF_EACH_ARROW : 0;
    }
}

/* A shell of distance_bias.h is a square with a square hole, which for the innermost is the tail. With x and y counted
 * from the outer corner, the head is within the square if the tally has no bit of outer_mask, and outside the hole if
 * tally + inner_shift has a bit of inner_mask. Returns the tail's place in these coordinates. */
static ALWAYS_INLINE uint64_t enter_shell(struct directed_fast *loop, int shell)
{
    const int radius = loop->radius << shell;
    loop->shell = shell;
    loop->outer_mask = both_axes(0x10000 - 2 * radius);
    loop->inner_shift = both_axes(shell ? -radius / 2 : -radius);
    loop->inner_mask = both_axes(0x10000 - (shell ? radius : 1));
    return both_axes(radius);
}

static ALWAYS_INLINE uint64_t change_shell(struct directed_fast *loop, uint64_t tally, int by)
{
    const uint64_t from_tail = tally - both_axes(loop->radius << loop->shell);
    return from_tail + enter_shell(loop, loop->shell + by);
}

static ALWAYS_INLINE uint64_t first_tally(struct directed_fast *loop)
{
    const struct point offset = point_offset(loop->head->worm->ends.tail, loop->head->worm->ends.head);
    return pack_tally(offset, (struct energy_terms){0}) +
           enter_shell(loop, distance_bias_shell_for(loop->radius, offset));
}

static bool search_plainly(const struct directed_fast *loop, const struct corral_search *search, const uint8_t *u,
                           int direction)
{
    return corral_closes(search, &loop->head->arrows,
                         (struct new_arrow){(int)(u - loop->cache.kinds), direction, direction});
}

/* corral_would_form for the head at u, given that an arrow leaves v. It never reads u's byte, which is out of date. */
static ALWAYS_INLINE bool closes_corral(const struct directed_fast *loop, const struct corral_search *search,
                                        const uint8_t *u, size_t kinds_of_u, const uint8_t *v, size_t direction,
                                        bool is_periodic)
{
    if (RARELY(search->searches_diagonals)) return search_plainly(loop, search, u, (int)direction);
    const struct corral_turns *by_heading = search->turns[WORM_HEAD], *turns = by_heading + direction;
    size_t vertex = *v;
    const uint8_t first_heading = turns->heading[vertex], *at = v;
    int sum = 0, left = SHORT_WALK;
    do {
        ptrdiff_t step = turns->step[vertex];
        sum += turns->turn[vertex];
        turns = by_heading + turns->heading[vertex];
        vertex = at[step];
        OPAQUE(step);
        at += step;
    } while (at != u && at != v && --left);
    OPAQUE(at); /* or the compiler branches again on how the loop ended */
    const bool arrived = at == u;
    unsigned decided = arrived | ((at == v) & (turns->heading[vertex] == first_heading));
    OPAQUE(decided);
    if (decided && !(is_periodic && arrived)) return arrived & (sum < 0);
    const uint8_t *kinds = loop->cache.kinds;
    const struct corral_walker walker = {at - kinds, (size_t)(turns - by_heading), sum};
    const enum cycle cycle = walk_cache_finish_walk(&loop->cache, walker, u - kinds);
    if (cycle != CYCLE_ROUND_THE_TORUS) return cycle == CYCLE_CLOCKWISE;
    return kinds_have_out((unsigned)kinds_of_u) && search_plainly(loop, search, u, (int)direction);
}

/* head_exit, packed; false for a tie, or a row that does not suffice. All four exits are loaded, so that the choice
 * needs no branch. */
static ALWAYS_INLINE bool pick_exit(const struct exit_row *row, int leading, int64_t *exit)
{
    int64_t right = row->exits[TURN_RIGHT], ahead = row->exits[TURN_AHEAD];
    int64_t left = row->exits[TURN_LEFT], back = row->exits[TURN_BACK];
    const int32_t *limits = row->limits;
    OPAQUE(right);
    OPAQUE(ahead);
    OPAQUE(left);
    OPAQUE(back);
    int64_t early = UNPREDICTABLY(leading < limits[TURN_RIGHT]) ? right : ahead;
    int64_t late = UNPREDICTABLY(leading < limits[TURN_LEFT]) ? left : back;
    OPAQUE(early);
    OPAQUE(late);
    *exit = UNPREDICTABLY(leading < limits[TURN_AHEAD]) ? early : late;
    OPAQUE(*exit);
    return !RARELY(leading == limits[TURN_RIGHT]) && !RARELY(leading == limits[TURN_AHEAD]) &&
           !RARELY(leading == limits[TURN_LEFT]) && !RARELY(limits[TURN_BACK] < 0);
}

/* The row after the head has been turned back from this direction. */
static ALWAYS_INLINE size_t turned_back(size_t row, size_t direction)
{
    return direction * VERTEX_KINDS + row % VERTEX_KINDS;
}

/* Steps until the draws run out, or up to a step for the plain code: a tie, onto the tail, to a large flow, over a
 * seam, or into another shell where a corral or the rim may interfere. The plain code repeats that step, so nothing is
 * changed for it here. The byte of the head's own vertex is kept in `row`, and stored when the head leaves. */
static ALWAYS_INLINE void run_on(struct directed_fast *loop, bool is_periodic)
{
    struct head *head = loop->head;
    struct worm_state *worm = head->worm;
    const struct head_rules *rules = head->rules;
    const uint16_t *draw = loop->draw;
    uint8_t *at = head->arrows.kinds + grid_number(&rules->grid, worm->ends.head);
    size_t row = (size_t)worm->ends.edge * VERTEX_KINDS + *at;
    uint64_t tally = first_tally(loop);
    for (; draw < loop->end; draw++) {
        int64_t exit;
        if (!pick_exit(&rules->rows[row], draw_leading(*draw), &exit)) break;
        ptrdiff_t step = exit >> EXIT_STEP_SHIFT;
        const size_t ahead = at[step], which = (size_t)exit % EXIT_CASES, direction = which % DIRECTIONS;
        OPAQUE(step); /* or the load above waits for an addition */
        if (is_periodic && RARELY(ahead == VERTEX_OUTSIDE)) break;
        const bool hazard = ahead >> 1 & ~ahead & loop->hazards[which];
        int8_t *flow = (int8_t *)at + loop->edge[which];
        uint64_t moved = tally + loop->tally[which];
        if (RARELY((moved & loop->outer_mask) || !((moved + loop->inner_shift) & loop->inner_mask))) {
            const bool outward = moved & loop->outer_mask;
            if (hazard || abs(*flow) > 1 || (!outward && loop->shell == 0)) break;
            if (outward && head->has_distance_bias && distance_bias_resists(*draw)) {
                row = turned_back(row, direction);
                continue;
            }
            moved = change_shell(loop, moved, outward ? 1 : -1);
        } else if (RARELY(hazard) &&
                   (ahead == VERTEX_OUTSIDE ||
                    (rules->search.is_needed &&
                     closes_corral(loop, &rules->search, at, row % VERTEX_KINDS, at + step, direction, is_periodic)))) {
            row = turned_back(row, direction);
            continue;
        }
        const int64_t raised = *flow + loop->sign[which];
        size_t left_behind = row ^ loop->kinds_change[which];
        size_t next_row = ahead ^ (size_t)(uint16_t)exit >> EXIT_ROW_SHIFT;
        if (RARELY((uint64_t)(*flow + raised + 3) > 6)) { /* to or from a flow beyond 2, which changes no arrow */
            if (llabs(raised) > loop->largest_flow) break;
            left_behind = row;
            next_row = (direction ^ 2) * VERTEX_KINDS + ahead;
        }
        *flow = (int8_t)raised;
        *at = (uint8_t)left_behind;
        walk_cache_forget(&loop->cache, (size_t)(at - loop->cache.kinds));
        tally = moved;
        row = next_row;
        at += step;
    }
    *at = (uint8_t)row;
    worm->ends.head = grid_point(&rules->grid, (int)(at - head->arrows.kinds));
    worm->ends.edge = (int)(row / VERTEX_KINDS);
    energy_terms_add(&worm->terms, terms_of_tally(tally));
    loop->draw = draw;
}

/* Each boundary is compiled by itself, so that the frame does not pay for the seams. */
static ALWAYS_INLINE void run(struct directed_fast *loop)
{
    if (loop->cache.grid.is_periodic)
        run_on(loop, true);
    else
        run_on(loop, false);
}
SIMD_VARIANTS(run, (struct directed_fast * loop), (loop));

size_t directed_fast_steps(struct directed_fast *loop, const uint16_t *draws, size_t count)
{
    struct head *head = loop->head;
    const struct worm_ends *ends = &head->worm->ends;
    loop->draw = draws;
    loop->end = draws + count;
    while (loop->draw < loop->end) {
        if (ends->open && !same_point(ends->head, ends->tail)) run_with[loop->simd](loop);
        if (loop->draw == loop->end) break;
        const uint16_t draw = *loop->draw++;
        const int direction = head_choose(head, draw);
        walk_cache_forget(&loop->cache, (size_t)grid_number(&loop->cache.grid, ends->head));
        if (direction == HEAD_STAYS) break;
        head_cross(head, direction, draw);
    }
    return (size_t)(loop->draw - draws);
}
