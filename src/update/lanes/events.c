#include "update/lanes/events.h"

#include <math.h>
#include <string.h>

#include "update/lanes/lanes.h"

/* An event's counted work, in operations. */
static const double event_work = 16;

/* A worm between two steps, with its flows conserved and all in the lane's cells. */
struct cell_worm {
    bool open;
    struct offset head, tail;
    int edge; /* that the head came by */
};

static void set_word(struct lanes *lanes, int lane, enum lane_word word, int value)
{
    lanes->word[word][lane] = (int16_t)value;
}

static uint32_t index_of(const struct lanes *lanes, int lane, struct offset vertex)
{
    return lanes->surface[lane] + cell_index(&lanes->grid, vertex.x, vertex.y);
}

/* Sets the lane as a vector step out of `vertex` would have left it. */
static ALWAYS_INLINE void depart(struct lanes *lanes, int lane, struct offset vertex, uint16_t cell, int direction,
                                 bool turned_back)
{
    const struct offset cursor = turned_back ? vertex : offset_step(vertex, direction);
    const bool may_close_cycle = !turned_back && cell != CELL_FLAT;
    set_word(lanes, lane, LANE_MODE, may_close_cycle ? MODE_ARRIVING : MODE_CLEARED);
    set_word(lanes, lane, LANE_X, cursor.x);
    set_word(lanes, lane, LANE_Y, cursor.y);
    set_word(lanes, lane, LANE_HEADING, turned_back ? direction ^ 2 : direction);
    set_word(lanes, lane, LANE_FROM_X, vertex.x);
    set_word(lanes, lane, LANE_FROM_Y, vertex.y);
    set_word(lanes, lane, LANE_FROM_HEADING, direction);
    set_word(lanes, lane, LANE_PUT, cell + cell_unit(direction));
    lanes->put_at[lane] = index_of(lanes, lane, vertex);
    lanes->cell_at[lane] = index_of(lanes, lane, cursor);
}

void events_idle(struct lanes *lanes, int lane)
{
    static const uint16_t no_draws[DRAWS_AT_ONCE + WINDOW];
    lanes->draws[lane] = no_draws;
    set_word(lanes, lane, LANE_SIZE, 0);
    set_word(lanes, lane, LANE_TAIL_X, -1);
    set_word(lanes, lane, LANE_END_DRAW, -1);
    depart(lanes, lane, (struct offset){0}, CELL_FLAT, EAST, true);
}

/* Adds what the lane has saved or lost against the scalar loop, and says whether the lanes are still ahead. */
static bool settle_credit(struct lanes *lanes, struct lane *lane)
{
    const int64_t steps_left = draws_left(&lane->round->draws);
    const double saved = LANES_SCALAR_STEP * (double)(lane->steps_left - steps_left) - (lanes->clock - lane->clock);
    if (isfinite(*lane->credit)) *lane->credit = fmin(*lane->credit + saved, lanes_most_credit(&lanes->grid));
    lane->steps_left = steps_left;
    lane->clock = lanes->clock;
    return *lane->credit >= 0;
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
    const struct energy_terms terms = cells_to_east(lanes->cells + lanes->surface[lane], &lanes->grid,
                                                    open_worm_measured(round->sampler), lanes->simd);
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
        const int flow = cell_flow(lanes->cells[index_of(lanes, lane, worm->head)], start.direction);
        worm->open = head_starts(head->rules, &start, arrow_of_flow(flow));
        return worm->open ? start.direction : HEAD_STAYS;
    }
    worm->open = worm->head.x != worm->tail.x || worm->head.y != worm->tail.y;
    if (!worm->open) return HEAD_STAYS;
    const unsigned kinds = cell_kinds(lanes->cells[index_of(lanes, lane, worm->head)]);
    return head_exit(head->rules, kinds, worm->edge, draw, head->random);
}

/* The part of head_cross that the vector code does on leaving a vertex: the rim and the weight on distance. */
static bool is_turned_back(const struct grid *grid, const struct cell_worm *worm, int direction, uint16_t draw)
{
    const struct offset to = offset_step(worm->head, direction);
    const struct offset from_tail = {worm->head.x - worm->tail.x, worm->head.y - worm->tail.y};
    return (unsigned)to.x > (unsigned)grid->size || (unsigned)to.y > (unsigned)grid->size ||
           (distance_bias_goes_outward(grid, from_tail, direction) && distance_bias_resists(draw));
}

/* Takes steps until the head leaves a vertex, and hands it to the vector code there. False if the round must leave. */
static ALWAYS_INLINE bool take_steps(struct lanes *lanes, int lane, struct cell_worm *worm)
{
    struct directed_round *round = lanes->lane[lane].round;
    struct draws *draws = &round->draws;
    int direction;
    uint16_t draw;
    do {
        if (draws->next == draws->end && !(settle_credit(lanes, &lanes->lane[lane]) && draws_ready(draws)))
            return false;
        draw = draws->made[draws->next++];
        direction = choose(lanes, lane, worm, draw);
        if (!worm->open && open_worm_count_closure(round->sampler) && !measure(lanes, lane)) return false;
    } while (direction == HEAD_STAYS);
    depart(lanes, lane, worm->head, lanes->cells[index_of(lanes, lane, worm->head)], direction,
           is_turned_back(&lanes->grid, worm, direction, draw));
    set_word(lanes, lane, LANE_TAIL_X, worm->tail.x);
    set_word(lanes, lane, LANE_TAIL_Y, worm->tail.y);
    set_word(lanes, lane, LANE_NEXT_DRAW, draws->next);
    set_word(lanes, lane, LANE_END_DRAW, draws->end);
    set_word(lanes, lane, LANE_WINDOW_DRAW, draws->next);
    memcpy(lanes->window[lane], draws->made + draws->next, sizeof lanes->window[lane]);
    return true;
}

void events_begin(struct lanes *lanes, int lane)
{
    const struct grid *grid = &lanes->grid;
    struct directed_round *round = lanes->lane[lane].round;
    const struct worm_ends *ends = &round->head.worm->ends;
    const double *weight = round->head.rules->weight;
    struct cell_worm worm = {ends->open,
                             {grid_x(grid, ends->head), grid_y(grid, ends->head)},
                             {grid_x(grid, ends->tail), grid_y(grid, ends->tail)},
                             ends->edge};
    lanes->draws[lane] = round->draws.made;
    set_word(lanes, lane, LANE_SIZE, grid->size);
    set_word(lanes, lane, LANE_WEIGHT_NONE, (int)rint(WEIGHT_ONE * weight[ARROW_NONE]));
    set_word(lanes, lane, LANE_WEIGHT_OUT, (int)rint(WEIGHT_ONE * weight[ARROW_OUT]));
    if (!take_steps(lanes, lane, &worm)) leave(lanes, lane, &worm);
}

void events_retake_step(struct lanes *lanes, int lane)
{
    struct lane *state = &lanes->lane[lane];
    if (lanes->word[LANE_SIZE][lane] == 0) return;
    struct cell_worm worm = {true,
                             {lanes->word[LANE_FROM_X][lane], lanes->word[LANE_FROM_Y][lane]},
                             {lanes->word[LANE_TAIL_X][lane], lanes->word[LANE_TAIL_Y][lane]},
                             (lanes->word[LANE_CAME][lane] ^ 2) & 3};
    const uint16_t cell = (uint16_t)(lanes->word[LANE_PUT][lane] - cell_unit(lanes->word[LANE_FROM_HEADING][lane] & 3));
    lanes->cells[lanes->put_at[lane]] = cell;
    state->round->draws.next = lanes->word[LANE_NEXT_DRAW][lane] - 1;
    state->clock -= event_work;
    if (cell_flow(cell, worm.edge) < -CELL_LARGEST_FLOW || state->evicted || !take_steps(lanes, lane, &worm))
        leave(lanes, lane, &worm);
}
