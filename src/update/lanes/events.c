#include "update/lanes/events.h"

#include <math.h>
#include <string.h>

#include "update/worm/honeycomb_corral.h"

/* An event's counted work, in operations. */
static const double event_work = 16;

/* A worm between two steps, with its flows conserved and all in the lane's cells. */
struct cell_worm {
    bool open;
    struct offset head, tail;
    int edge; /* that the head came by */
};

static void set_byte(struct lanes *lanes, int lane, enum lane_byte which, int value)
{
    lanes->byte[which][lane] = (int8_t)value;
}

static int get_byte(const struct lanes *lanes, int lane, enum lane_byte which)
{
    return (uint8_t)lanes->byte[which][lane];
}

static ALWAYS_INLINE void set_vertex(struct lanes *lanes, int lane, enum lane_byte which, struct offset vertex)
{
    set_byte(lanes, lane, which + VERTEX_X, vertex.x + SHIFT_X);
    set_byte(lanes, lane, which + VERTEX_Y, vertex.y + SHIFT_Y);
    set_byte(lanes, lane, which + VERTEX_HIGH_X, (vertex.x + SHIFT_X) >> 8);
    set_byte(lanes, lane, which + VERTEX_HIGH_Y, (vertex.y + SHIFT_Y) >> 8);
}

static ALWAYS_INLINE struct offset get_vertex(const struct lanes *lanes, int lane, enum lane_byte which)
{
    return (struct offset){
        get_byte(lanes, lane, which + VERTEX_X) + 256 * get_byte(lanes, lane, which + VERTEX_HIGH_X) - SHIFT_X,
        get_byte(lanes, lane, which + VERTEX_Y) + 256 * get_byte(lanes, lane, which + VERTEX_HIGH_Y) - SHIFT_Y};
}

static bool same_vertex(struct offset a, struct offset b)
{
    return a.x == b.x && a.y == b.y;
}

static uint16_t *cell_at(const struct lanes *lanes, int lane, struct offset vertex)
{
    return lanes->cells + lanes->surface[lane] + cell_index(&lanes->grid, vertex.x, vertex.y);
}

/* Sets the lane as a vector step out of `vertex` would have left it. */
static ALWAYS_INLINE void depart(struct lanes *lanes, int lane, struct offset vertex, int direction, enum mode mode)
{
    set_byte(lanes, lane, LANE_MODE, mode);
    set_vertex(lanes, lane, LANE_FROM, vertex);
    set_vertex(lanes, lane, LANE_TO, offset_step(vertex, direction));
    set_vertex(lanes, lane, LANE_CURSOR, offset_step(vertex, direction));
    set_byte(lanes, lane, LANE_HEADING, direction);
    set_byte(lanes, lane, LANE_EXIT_HEADING, direction);
    set_byte(lanes, lane, LANE_GOAL, half_reached(direction ^ 2));
}

/* After depart: begins the walk for a new arrow on the diagonal, if that step has put one there. */
static NEVER_INLINE void search_diagonal(struct lanes *lanes, int lane, struct offset from, int direction)
{
    const struct vertex vertex = cell_vertex(*cell_at(lanes, lane, from));
    if (!honeycomb_diagonal_matters(vertex, direction)) return;
    const int way = honeycomb_way_from_diagonal(vertex, direction);
    const int heading = direction + ((way - direction + 2) & 3) - 2;
    set_byte(lanes, lane, LANE_MODE, MODE_WALKING);
    set_vertex(lanes, lane, LANE_CURSOR, offset_step(from, way));
    set_vertex(lanes, lane, LANE_MARK, offset_step(from, way));
    set_byte(lanes, lane, LANE_HEADING, heading);
    set_byte(lanes, lane, LANE_MARK_HEADING, heading + DIRECTIONS);
    set_byte(lanes, lane, LANE_GOAL, half_reached(direction));
}

/* The last of the three searches of honeycomb_corral.h, for a head that has just reached its tail. */
static NEVER_INLINE bool closure_makes_corral(const struct lanes *lanes, int lane, const struct cell_worm *worm)
{
    const struct vertex tail = cell_vertex(*cell_at(lanes, lane, worm->tail));
    if (vertex_half_outflow(tail, worm->edge) != -1) return false;
    struct repeats repeats = {0};
    struct offset at = worm->tail;
    for (int heading = honeycomb_way_from_diagonal(tail, worm->edge ^ 2), turns = 0;;) {
        at = offset_step(at, heading);
        if (same_vertex(at, worm->tail) && half_reached(heading) == half_reached(worm->edge ^ 2))
            return corral_is_clockwise(turns);
        if (repeats_see(&repeats, (uint32_t)grid_at(&lanes->grid, at.x, at.y) * DIRECTIONS + (uint32_t)heading))
            return false;
        const int turn = honeycomb_rightmost_turn(cell_vertex(*cell_at(lanes, lane, at)), heading);
        heading = (heading + turn) & 3;
        turns += turn;
    }
}

/* Takes the head's last step back. */
static void turn_back(const struct lanes *lanes, int lane, struct cell_worm *worm)
{
    uint16_t *reached = cell_at(lanes, lane, worm->head);
    *reached = (uint16_t)(*reached + cell_unit(worm->edge));
    worm->head = offset_step(worm->head, worm->edge);
    worm->edge ^= 2;
    uint16_t *left = cell_at(lanes, lane, worm->head);
    *left = (uint16_t)(*left - cell_unit(worm->edge));
}

/* It walks to and fro between two cells of margin, and never finds its way back. */
void events_idle(struct lanes *lanes, int lane)
{
    depart(lanes, lane, (struct offset){-SHIFT_X, -SHIFT_Y}, EAST, MODE_ARRIVING);
    set_vertex(lanes, lane, LANE_FROM, (struct offset){0});
    lanes->first_draw[lane] = 0;
    lanes->entries[lane] = (const uint8_t *)lanes->short_draws; /* as large, and no exit of an idle lane counts */
    set_byte(lanes, lane, LANE_DRAWS_USED, 0);
}

/* Adds what the lane has saved or lost against the scalar loop, and says whether the lanes are still ahead. */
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
static void leave(struct lanes *lanes, int lane, const struct cell_worm *worm)
{
    const struct head *head = &lanes->lane[lane].round->head;
    head->worm->terms = cells_to_arrows(lanes->cells + lanes->surface[lane], &head->arrows, lanes->simd);
    head->worm->ends = (struct worm_ends){worm->open, grid_at(&lanes->grid, worm->head.x, worm->head.y),
                                          grid_at(&lanes->grid, worm->tail.x, worm->tail.y), worm->edge};
    lanes->lane[lane].left = true;
    lanes->leaving++;
    events_idle(lanes, lane);
}

static NEVER_INLINE bool measure(struct lanes *lanes, int lane)
{
    struct directed_round *round = lanes->lane[lane].round;
    const struct energy_terms terms =
        cells_to_east(lanes->cells + lanes->surface[lane], &lanes->grid, open_worm_measured(round->sampler));
    if (!lanes->failed && !open_worm_measure_copy(round->sampler, &round->plan, terms)) lanes->failed = round;
    return !lanes->failed;
}

/* head_choose, on cells. */
static ALWAYS_INLINE int choose(const struct lanes *lanes, int lane, struct cell_worm *worm, uint16_t draw)
{
    const struct head *head = &lanes->lane[lane].round->head;
    if (!worm->open) {
        const struct head_start start = head_draw_start(lanes->grid.size, head->random);
        worm->head = worm->tail = (struct offset){start.x, start.y};
        const uint16_t cell = *cell_at(lanes, lane, worm->head);
        worm->open = head_starts(head->rules, &start, arrow_of_flow(cell_flow(cell, start.direction)));
        if (lanes->weighted) worm->open = worm->open && head_starts_weighted(head, &start, cell_vertex(cell));
        return worm->open ? start.direction : HEAD_STAYS;
    }
    worm->open = !same_vertex(worm->head, worm->tail);
    if (!worm->open) return HEAD_STAYS;
    const struct vertex vertex = cell_vertex(*cell_at(lanes, lane, worm->head));
    return lanes->weighted ? head_weighted_exit(head, vertex, worm->edge, draw)
                           : head_exit(head->rules, kinds_of_vertex(vertex), worm->edge, draw, head->random);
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
static ALWAYS_INLINE bool take_steps(struct lanes *lanes, int lane, struct cell_worm *worm)
{
    struct directed_round *round = lanes->lane[lane].round;
    struct draws *draws = &round->draws;
    int direction;
    do {
        if (draws->next == draws->end && !draw_more(lanes, lane)) return false;
        direction = choose(lanes, lane, worm, draws->made[draws->next++]);
        if (!worm->open && open_worm_count_closure(round->sampler) && !measure(lanes, lane)) return false;
    } while (direction == HEAD_STAYS);
    uint16_t *cell = cell_at(lanes, lane, worm->head);
    depart(lanes, lane, worm->head, direction, *cell == CELL_FLAT ? MODE_CLEARED : MODE_ARRIVING);
    if (honeycomb_is_searched(&lanes->model)) search_diagonal(lanes, lane, worm->head, direction);
    *cell = (uint16_t)(*cell + cell_unit(direction));
    set_vertex(lanes, lane, LANE_TAIL, worm->tail);
    lanes->first_draw[lane] = (int16_t)draws->next;
    set_byte(lanes, lane, LANE_DRAWS_USED, 0);
    return true;
}

void events_begin(struct lanes *lanes, int lane)
{
    const struct grid *grid = &lanes->grid;
    struct directed_round *round = lanes->lane[lane].round;
    const struct worm_ends *ends = &round->head.worm->ends;
    struct cell_worm worm = {ends->open,
                             {grid_x(grid, ends->head), grid_y(grid, ends->head)},
                             {grid_x(grid, ends->tail), grid_y(grid, ends->tail)},
                             ends->edge};
    const struct lanes_share *share = lanes->lane[lane].share;
    if (lanes->weighted) {
        lanes->entries[lane] = (const uint8_t *)share->table.entries;
    } else {
        set_byte(lanes, lane, LANE_WEIGHT_NONE, share->rules.weight[ARROW_NONE]);
        set_byte(lanes, lane, LANE_WEIGHT_OUT, share->rules.weight[ARROW_OUT]);
    }
    if (!take_steps(lanes, lane, &worm)) leave(lanes, lane, &worm);
}

bool events_retake_step(struct lanes *lanes, int lane)
{
    struct lane *state = &lanes->lane[lane];
    struct cell_worm worm = {true, get_vertex(lanes, lane, LANE_FROM), get_vertex(lanes, lane, LANE_TAIL),
                             (get_byte(lanes, lane, LANE_CAME) ^ 2) & 3};
    uint16_t *cell = cell_at(lanes, lane, worm.head);
    const int unit = cell_unit(get_byte(lanes, lane, LANE_EXIT_HEADING) & 3);
    *cell = (uint16_t)((uint8_t)(get_byte(lanes, lane, LANE_CELL_LOW) - unit % 256) |
                       (get_byte(lanes, lane, LANE_CELL_HIGH) - unit / 256) * 256);
    state->round->draws.next = lanes->first_draw[lane] + get_byte(lanes, lane, LANE_DRAWS_USED) - 1;
    state->clock -= event_work;
    if (honeycomb_is_searched(&lanes->model) && same_vertex(worm.head, worm.tail) &&
        closure_makes_corral(lanes, lane, &worm))
        turn_back(lanes, lane, &worm);
    if (cell_flow(*cell_at(lanes, lane, worm.head), worm.edge) < -CELL_LARGEST_FLOW || state->evicted ||
        !take_steps(lanes, lane, &worm))
        leave(lanes, lane, &worm);
    set_byte(lanes, lane, LANE_CELL_LOW, *cell);
    set_byte(lanes, lane, LANE_CELL_HIGH, *cell >> 8);
    return !state->left;
}
