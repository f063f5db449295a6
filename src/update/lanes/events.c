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
    head->worm->terms = cells_to_arrows(lanes->cells + lanes->surface[lane], &head->arrows, lanes->simd);
    head->worm->ends = *worm;
    lanes->lane[lane].left = true;
    lanes->leaving++;
    events_idle(lanes, lane);
}

static NEVER_INLINE bool measure(struct lanes *lanes, int lane)
{
    struct directed_round *round = lanes->lane[lane].round;
    const struct energy_terms terms =
        cells_to_defining_flows(lanes->cells + lanes->surface[lane], &lanes->grid, open_worm_measured(round->sampler));
    if (!lanes->failed && !open_worm_measure_copy(round->sampler, &round->plan, terms)) lanes->failed = round;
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

/* Takes steps until the head leaves a vertex, and hands it to the vector code there. False if the round must leave. */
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
    } while (direction == HEAD_STAYS);
    uint16_t *cell = cell_at(lanes, lane, worm->head);
    depart(lanes, lane, worm->head, direction, *cell == CELL_FLAT ? MODE_CLEARED : MODE_ARRIVING);
    if (lanes->searches_diagonals) search_diagonal(lanes, lane, worm->head, direction);
    *cell = (uint16_t)(*cell + cell_unit(direction));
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

/* Gives the verdict on the last step's exit, for a walk that has come round the torus to u or has crossed the seams too
 * often to count. Mostly no other arrow leaves u, and that settles the first kind. */
static NEVER_INLINE void finish_walk(struct lanes *lanes, int lane)
{
    const struct point from = get_vertex(lanes, lane, LANE_FROM);
    const int heading = get_byte(lanes, lane, LANE_EXIT_HEADING), exit = heading & 3,
              u = grid_number(&lanes->grid, from);
    uint16_t *cell = cell_at(lanes, lane, from);
    *cell = (uint16_t)(*cell - cell_unit(exit));
    bool corral = false;
    if (lanes->searches_diagonals && honeycomb_diagonal_matters(cell_vertex(*cell), exit))
        corral = closes_corral(lanes, lane, honeycomb_diagonal_arrow(cell_vertex(*cell), u, exit));
    else if (kinds_have_out(cell_kinds(*cell)) || get_byte(lanes, lane, LANE_CROSSINGS) > INT8_MAX)
        corral = closes_corral(lanes, lane, (struct new_arrow){u, exit, exit});
    *cell = (uint16_t)(*cell + cell_unit(exit));
    set_vertex(lanes, lane, LANE_CURSOR, corral ? from : get_vertex(lanes, lane, LANE_TO));
    set_byte(lanes, lane, LANE_HEADING, corral ? heading + 2 : heading);
    set_byte(lanes, lane, LANE_MODE, MODE_CLEARED);
}

bool events_handle(struct lanes *lanes, int lane)
{
    if (lanes->byte[LANE_MODE][lane] == MODE_UNDECIDED) {
        finish_walk(lanes, lane);
        return true;
    }
    struct lane *state = &lanes->lane[lane];
    struct worm_ends worm = {true, get_vertex(lanes, lane, LANE_FROM), get_vertex(lanes, lane, LANE_TAIL),
                             (get_byte(lanes, lane, LANE_CAME) ^ 2) & 3};
    /* The operation has added the flow that came in, which stays, and one unit on its exit, which goes again. */
    uint16_t *cell = cell_at(lanes, lane, worm.head);
    const int unit = cell_unit(get_byte(lanes, lane, LANE_EXIT_HEADING) & 3);
    *cell = (uint16_t)((uint8_t)(get_byte(lanes, lane, LANE_CELL_LOW) - unit % 256) |
                       (get_byte(lanes, lane, LANE_CELL_HIGH) - unit / 256) * 256);
    state->round->draws.next = lanes->first_draw[lane] + get_byte(lanes, lane, LANE_DRAWS_USED) - 1;
    state->clock -= event_work;
    if (lanes->searches_diagonals && same_point(worm.head, worm.tail) && closure_makes_corral(lanes, lane, &worm))
        turn_back(lanes, lane, &worm);
    if (cell_flow(*cell_at(lanes, lane, worm.head), worm.edge) < -CELL_LARGEST_FLOW || state->evicted ||
        !take_steps(lanes, lane, &worm))
        leave(lanes, lane, &worm);
    /* The pipeline is about to store these bytes in that cell. */
    set_byte(lanes, lane, LANE_CELL_LOW, *cell);
    set_byte(lanes, lane, LANE_CELL_HIGH, *cell >> 8);
    return !state->left;
}
