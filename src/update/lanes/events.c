#include "update/lanes/events.h"

#include <math.h>
#include <string.h>

#include "update/worm/honeycomb_corral.h"

/* What an event costs, in the units of a credit. */
static const double event_work = 16;

static void set_byte(struct lanes *lanes, int lane, enum lane_byte which, int value)
{
    lanes->byte[which][lane] = (int8_t)value;
}

static int get_byte(const struct lanes *lanes, int lane, enum lane_byte which)
{
    return (uint8_t)lanes->byte[which][lane];
}

/* On a small lattice the high bytes stay 0. */
static ALWAYS_INLINE void set_vertex(struct lanes *lanes, int lane, enum lane_byte which, struct point vertex)
{
    const bool is_large = lanes->grid.size > LARGEST_SMALL;
    set_byte(lanes, lane, which + VERTEX_X, vertex.x + SHIFT_X);
    set_byte(lanes, lane, which + VERTEX_Y, vertex.y + SHIFT_Y);
    if (!is_large) return;
    set_byte(lanes, lane, which + VERTEX_HIGH_X, (vertex.x + SHIFT_X) >> 8);
    set_byte(lanes, lane, which + VERTEX_HIGH_Y, (vertex.y + SHIFT_Y) >> 8);
}

static ALWAYS_INLINE struct point get_vertex(const struct lanes *lanes, int lane, enum lane_byte which)
{
    return (struct point){
        get_byte(lanes, lane, which + VERTEX_X) + 256 * get_byte(lanes, lane, which + VERTEX_HIGH_X) - SHIFT_X,
        get_byte(lanes, lane, which + VERTEX_Y) + 256 * get_byte(lanes, lane, which + VERTEX_HIGH_Y) - SHIFT_Y};
}

static uint16_t *cell_at(const struct lanes *lanes, int lane, struct point vertex)
{
    return lanes->cells + lanes->surface[lane] + cell_index(&lanes->grid, vertex.x, vertex.y);
}

/* A lane's cells, for the code that the lanes share with the plain step. */
struct lane_surface {
    const struct lanes *lanes;
    int lane;
};

static ALWAYS_INLINE struct vertex_reading read_cells(const void *context, struct point at)
{
    const struct lane_surface *surface = context;
    const uint16_t cell = *cell_at(surface->lanes, surface->lane, at);
    return (struct vertex_reading){cell_kinds(cell), cell_vertex(cell)};
}

/* Hands the head to the vector code: sets the lane's bytes as a vector step out of `vertex` would have. */
static ALWAYS_INLINE void depart(struct lanes *lanes, int lane, struct point vertex, int direction, enum mode mode)
{
    const struct point next = grid_step(&lanes->grid, vertex, direction);
    set_byte(lanes, lane, LANE_MODE, mode);
    set_vertex(lanes, lane, LANE_FROM, vertex);
    set_vertex(lanes, lane, LANE_TO, next);
    set_vertex(lanes, lane, LANE_CURSOR, next);
    set_byte(lanes, lane, LANE_HEADING, direction);
    set_byte(lanes, lane, LANE_EXIT_HEADING, direction);
    set_byte(lanes, lane, LANE_GOAL, half_reached(direction ^ 2));
    set_byte(lanes, lane, LANE_CROSSINGS, 0);
}

/* After depart: begins the walk for a new arrow on the diagonal, if that step has put one there. */
static NEVER_INLINE void search_diagonal(struct lanes *lanes, int lane, struct point from, int direction)
{
    const struct vertex vertex = cell_vertex(*cell_at(lanes, lane, from));
    if (!honeycomb_diagonal_matters(vertex, direction)) return;
    const int way = honeycomb_way_from_diagonal(vertex, direction);
    const int heading = direction + ((way - direction + 2) & 3) - 2;
    set_byte(lanes, lane, LANE_MODE, MODE_WALKING);
    set_vertex(lanes, lane, LANE_CURSOR, grid_step(&lanes->grid, from, way));
    set_vertex(lanes, lane, LANE_MARK, grid_step(&lanes->grid, from, way));
    set_byte(lanes, lane, LANE_HEADING, heading);
    set_byte(lanes, lane, LANE_MARK_HEADING, heading + DIRECTIONS);
    set_byte(lanes, lane, LANE_GOAL, half_reached(direction));
}

static struct vertex vertex_by_number(const void *context, int number)
{
    const struct lane_surface *surface = context;
    return read_cells(surface, grid_point(&surface->lanes->grid, number)).vertex;
}

static bool closes_corral(const struct lanes *lanes, int lane, struct new_arrow arrow)
{
    return corral_closes_on(&lanes->lane[lane].round->head.rules->search, vertex_by_number,
                            &(struct lane_surface){lanes, lane}, arrow);
}

/* The last of the three searches of honeycomb_corral.h, for a head that has just reached its tail. */
static NEVER_INLINE bool closure_makes_corral(const struct lanes *lanes, int lane, const struct worm_ends *worm)
{
    const struct vertex tail = cell_vertex(*cell_at(lanes, lane, worm->tail));
    return vertex_half_outflow(tail, worm->edge) == -1 &&
           closes_corral(lanes, lane,
                         honeycomb_diagonal_arrow(tail, grid_number(&lanes->grid, worm->tail), worm->edge ^ 2));
}

/* Takes the head's last step back. */
static void turn_back(const struct lanes *lanes, int lane, struct worm_ends *worm)
{
    uint16_t *reached = cell_at(lanes, lane, worm->head);
    *reached = (uint16_t)(*reached + cell_unit(worm->edge));
    worm->head = grid_step(&lanes->grid, worm->head, worm->edge);
    worm->edge ^= 2;
    uint16_t *left = cell_at(lanes, lane, worm->head);
    *left = (uint16_t)(*left - cell_unit(worm->edge));
}

/* A vector operates on all of its lanes, so an idle one needs something harmless to do. It gets a corral walk inside a
 * private patch of margin. There the walker turns round at every cell and never reaches its goal, so it changes no
 * cell, uses no draw and raises no event. */
void events_idle(struct lanes *lanes, int lane)
{
    depart(lanes, lane, (struct point){0, -SHIFT_Y}, EAST, MODE_ARRIVING);
    set_vertex(lanes, lane, LANE_FROM, (struct point){0});
    lanes->first_draw[lane] = 0;
    lanes->entries[lane] = (const uint8_t *)lanes->short_draws; /* any readable 64 kB: its exits are ignored */
    set_byte(lanes, lane, LANE_DRAWS_USED, 0);
}

/* Brings the credit of lanes.h up to date, and says whether the lanes are still faster than the scalar loop. */
static bool settle_credit(struct lanes *lanes, struct lane *lane)
{
    const int64_t steps_left = draws_left(&lane->round->draws);
    const double saved = LANES_SCALAR_STEP * (double)(lane->steps_left - steps_left) - (lanes->clock - lane->clock);
    double *credit = &lane->share->credit;
    if (isfinite(*credit)) *credit = fmin(*credit + saved, lanes_most_credit(&lanes->grid));
    lane->steps_left = steps_left;
    lane->clock = lanes->clock;
    return *credit >= 0;
}

/* Writes the surface back to the replica. */
static void leave(struct lanes *lanes, int lane, const struct worm_ends *worm)
{
    const struct head *head = &lanes->lane[lane].round->head;
    head->worm->terms = survey_to_arrows(&lanes->survey, lanes->cells + lanes->surface[lane], &head->arrows);
    head->worm->ends = *worm;
    lanes->lane[lane].left = true;
    lanes->leaving++;
    events_idle(lanes, lane);
}

static NEVER_INLINE bool measure(struct lanes *lanes, int lane)
{
    struct directed_round *round = lanes->lane[lane].round;
    struct site_sums site_sums;
    if (survey_measure(&lanes->survey, lanes->cells + lanes->surface[lane], open_worm_measured(round->sampler),
                       &site_sums))
        open_worm_emit(round->sampler, &round->plan, &site_sums);
    else if (!lanes->failed && !open_worm_measure_copy(round->sampler, &round->plan, site_sums.terms))
        lanes->failed = round;
    return !lanes->failed;
}

static bool draw_more(struct lanes *lanes, int lane)
{
    struct draws *draws = &lanes->lane[lane].round->draws;
    if (!settle_credit(lanes, &lanes->lane[lane]) || !draws_ready(draws)) return false;
    if (lanes->weighted)
        exit_table_draws(lanes->short_draws[lane], draws->made, draws->end);
    else
        short_draws_make(lanes->short_draws[lane], &lanes->lane[lane].share->rules, draws->made, draws->end);
    return true;
}

/* Sets a lane's bytes as the vectors do after a step that has left the surface closed. */
static ALWAYS_INLINE void await_start(struct lanes *lanes, int lane, const struct worm_ends *worm)
{
    set_byte(lanes, lane, LANE_MODE, MODE_STARTING);
    set_vertex(lanes, lane, LANE_CURSOR, worm->head);
    set_byte(lanes, lane, LANE_HEADING, worm->edge + 1);
}

/* The vectors count closures down in one byte, and leave the one that is measured to scalar code. */
static void allow_closures(struct lanes *lanes, int lane)
{
    struct lane *state = &lanes->lane[lane];
    const int64_t before_measuring = state->round->sampler->counts[COUNT_UNTIL_MEASURE] - 1;
    state->closures_allowed = before_measuring < 0           ? 0
                              : before_measuring < UINT8_MAX ? (int)before_measuring
                                                             : UINT8_MAX;
    set_byte(lanes, lane, LANE_CLOSURES_LEFT, state->closures_allowed);
}

static void book_closures(const struct lanes *lanes, int lane)
{
    const struct lane *state = &lanes->lane[lane];
    const int closures = state->closures_allowed - get_byte(lanes, lane, LANE_CLOSURES_LEFT);
    state->round->sampler->counts[TALLY_CLOSURES] += closures;
    state->round->sampler->counts[COUNT_UNTIL_MEASURE] -= closures;
}

/* Takes one step, or more until the vectors can go on, and hands the worm to them. False if the round must leave. */
static ALWAYS_INLINE bool take_steps(struct lanes *lanes, int lane, struct worm_ends *worm)
{
    struct directed_round *round = lanes->lane[lane].round;
    struct draws *draws = &round->draws;
    int direction;
    do {
        if (draws->next == draws->end && !draw_more(lanes, lane)) return false;
        direction = head_choose_on(&round->head, worm, draws->made[draws->next++], read_cells,
                                   &(struct lane_surface){lanes, lane});
        if (!worm->open && open_worm_count_closure(round->sampler) && !measure(lanes, lane)) return false;
    } while (direction == HEAD_STAYS && !lanes->starts);
    if (direction == HEAD_STAYS) {
        await_start(lanes, lane, worm);
    } else {
        uint16_t *cell = cell_at(lanes, lane, worm->head);
        depart(lanes, lane, worm->head, direction, *cell == CELL_FLAT ? MODE_CLEARED : MODE_ARRIVING);
        if (lanes->searches_diagonals) search_diagonal(lanes, lane, worm->head, direction);
        *cell = (uint16_t)(*cell + cell_unit(direction));
    }
    if (lanes->starts) allow_closures(lanes, lane);
    set_vertex(lanes, lane, LANE_TAIL, worm->tail);
    lanes->first_draw[lane] = (int16_t)draws->next;
    set_byte(lanes, lane, LANE_DRAWS_USED, 0);
    return true;
}

void events_begin(struct lanes *lanes, int lane)
{
    struct worm_ends worm = lanes->lane[lane].round->head.worm->ends;
    const struct lanes_share *share = lanes->lane[lane].share;
    if (lanes->weighted) {
        lanes->entries[lane] = (const uint8_t *)share->table.entries;
    } else {
        set_byte(lanes, lane, LANE_WEIGHT_NONE, share->rules.weight[ARROW_NONE]);
        set_byte(lanes, lane, LANE_WEIGHT_OUT, share->rules.weight[ARROW_OUT]);
    }
    if (!take_steps(lanes, lane, &worm)) leave(lanes, lane, &worm);
}

static void settle_walk(struct lanes *lanes, int lane, bool corral)
{
    set_vertex(lanes, lane, LANE_CURSOR, get_vertex(lanes, lane, corral ? LANE_FROM : LANE_TO));
    set_byte(lanes, lane, LANE_HEADING, get_byte(lanes, lane, LANE_EXIT_HEADING) + (corral ? 2 : 0));
    set_byte(lanes, lane, LANE_MODE, MODE_CLEARED);
}

/* The arrow that the lane's walk is about, which leaves this vertex. */
static struct new_arrow arrow_of_walk(const struct lanes *lanes, int lane, struct vertex before)
{
    const int exit = get_byte(lanes, lane, LANE_EXIT_HEADING) & 3;
    const int u = grid_number(&lanes->grid, get_vertex(lanes, lane, LANE_FROM));
    return lanes->searches_diagonals && honeycomb_diagonal_matters(before, exit)
               ? honeycomb_diagonal_arrow(before, u, exit)
               : (struct new_arrow){u, exit, exit};
}

/* Gives the verdict on the last step's exit, by the plain walk. */
static NEVER_INLINE void walk_plainly(struct lanes *lanes, int lane)
{
    const int unit = cell_unit(get_byte(lanes, lane, LANE_EXIT_HEADING) & 3);
    uint16_t *cell = cell_at(lanes, lane, get_vertex(lanes, lane, LANE_FROM));
    *cell = (uint16_t)(*cell - unit);
    const bool corral = closes_corral(lanes, lane, arrow_of_walk(lanes, lane, cell_vertex(*cell)));
    *cell = (uint16_t)(*cell + unit);
    settle_walk(lanes, lane, corral);
}

/* Takes a walk that has come round the torus through u, as if the new arrow were not there. If no other arrow leads on,
 * or one that this walk has taken before, there is no corral. */
static void pass_through_u(struct lanes *lanes, int lane)
{
    struct lane *state = &lanes->lane[lane];
    const struct point u = get_vertex(lanes, lane, LANE_FROM);
    const int exit = get_byte(lanes, lane, LANE_EXIT_HEADING), heading = exit + get_byte(lanes, lane, LANE_TURNS);
    const struct vertex before = cell_vertex((uint16_t)(*cell_at(lanes, lane, u) - cell_unit(exit & 3)));
    const struct draws *draws = &state->round->draws;
    const int64_t walk = draws->unmade + draws->end - lanes->first_draw[lane] - get_byte(lanes, lane, LANE_DRAWS_USED);
    if (walk != state->walk) state->ways_taken = 0;
    state->walk = walk;
    const int turn = corral_turn_at_u(&lanes->grid, before, heading & 3, arrow_of_walk(lanes, lane, before));
    const int way = (heading + turn) & 3;
    if (turn == CORRAL_NO_WAY_ON || state->ways_taken >> way & 1) {
        settle_walk(lanes, lane, false);
        return;
    }
    state->ways_taken |= 1U << way;
    set_vertex(lanes, lane, LANE_CURSOR, grid_step(&lanes->grid, u, way));
    set_byte(lanes, lane, LANE_HEADING, heading + turn);
    set_byte(lanes, lane, LANE_MODE, MODE_WALKING);
}

/* The flow has come in to the head's cell. False if the step that brought it is refused after all. */
static bool may_arrive(const struct lanes *lanes, int lane, const struct worm_ends *worm)
{
    const int raised = -cell_flow(*cell_at(lanes, lane, worm->head), worm->edge);
    if (raised > lanes->largest_flow && !head_climbs(&lanes->lane[lane].round->head, raised - 1)) return false;
    return !(lanes->searches_diagonals && same_point(worm->head, worm->tail) &&
             closure_makes_corral(lanes, lane, worm));
}

bool events_handle(struct lanes *lanes, int lane)
{
    if (lanes->byte[LANE_MODE][lane] == MODE_UNDECIDED) {
        if (get_byte(lanes, lane, LANE_CROSSINGS) > INT8_MAX)
            walk_plainly(lanes, lane);
        else
            pass_through_u(lanes, lane);
        return true;
    }
    struct lane *state = &lanes->lane[lane];
    const bool open = lanes->byte[LANE_LAST_MODE][lane] != MODE_STARTING;
    struct worm_ends worm = {open, get_vertex(lanes, lane, LANE_FROM), get_vertex(lanes, lane, LANE_TAIL),
                             (get_byte(lanes, lane, LANE_CAME) + (open ? 2 : 3)) & 3};
    state->round->draws.next = lanes->first_draw[lane] + get_byte(lanes, lane, LANE_DRAWS_USED) - 1;
    state->clock -= event_work;
    if (lanes->starts) book_closures(lanes, lane);
    bool fits = true;
    if (open) {
        uint16_t *cell = cell_at(lanes, lane, worm.head);
        *cell = (uint16_t)(*cell - cell_unit(worm.edge));
        if (!may_arrive(lanes, lane, &worm)) turn_back(lanes, lane, &worm);
        fits = cell_flow(*cell_at(lanes, lane, worm.head), worm.edge) >= -CELL_LARGEST_FLOW;
    }
    if (!fits || state->evicted || !take_steps(lanes, lane, &worm)) leave(lanes, lane, &worm);
    return !state->left;
}
