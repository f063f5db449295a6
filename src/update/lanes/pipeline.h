/* Feeds the operations of operation.h with cells and draws. Lanes come in groups of one vector. While one group is
 * computed, the cells of the group before it are stored and loaded, by scalar code, which is faster than gathers. */
#include <string.h>

#include "update/lanes/events.h"
#include "update/lanes/operation.h"

/* A group's data on the way between vectors and memory. The instructions that widen bytes work within blocks of 16 and
 * so permute the lanes. Undoing that would cost time, so each array keeps the order that `widened` gives. */
struct buffers {
    _Alignas(64) uint32_t origins[WIDTH];
    uint32_t at[2][WIDTH]; /* indices of the cells to store and of those to load; the two rows alternate */
    uint16_t cells[WIDTH];
    uint8_t windows[WIDTH][WINDOW];
};

/* Where lane i is once its bytes are widened to that many. */
static ALWAYS_INLINE int widened(int i, int times)
{
    const int per_block = 16 / times;
    return i % 16 / per_block * (WIDTH / times) + i / 16 * per_block + i % per_block;
}

/* Fills `at` with the index in memory of the cell under each cursor: cell_index, in vectors. */
VECTOR_INLINE void aim(struct group group, const struct constants *constants, struct place cursor,
                       const uint32_t *origins, uint32_t *at)
{
    if (!group.variant.is_large) cursor.high_x = cursor.high_y = all(0);
#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
        const words x = paired_bytes(cursor.x, cursor.high_x, half), y = paired_bytes(cursor.y, cursor.high_y, half);
        const words band = y >> 2, within = ((x - band) << 2) + y;
#pragma GCC unroll 2
        for (int part = 2 * half; part < 2 * half + 2; part++)
            ((indices *)at)[part] =
                ((const indices *)origins)[part] + paired_sums(within, band, part % 2, constants->band);
    }
}

/* The cells of a group whose operation is done: those to store, and those to load. Their order is free,
 * since only a walk, which changes nothing, can load the cell that it stores. */
struct exchange {
    uint16_t *cells;
    const volatile uint16_t *values; /* volatile, or the compiler takes them out of vectors, slowly */
    const volatile uint32_t *last, *next;
    const uint16_t *beside; /* `cells`, shifted by a cache line in some direction; NULL if that is not worth fetching */
    __m128i loaded[2][WIDTH / 16];
};

/* NOLINTBEGIN(*.ArraySubscript): the analyzer does not see that vectors have filled the indices */
VECTOR_INLINE void store_cells(const struct exchange *exchange, int quarter, bool fetches)
{
#pragma GCC unroll 16
    for (int i = quarter * WIDTH / 4; i < (quarter + 1) * WIDTH / 4; i++) {
        const uint32_t at = exchange->last[widened(i, 4)];
        exchange->cells[at] = exchange->values[widened(i, 2)];
        if (fetches) __builtin_prefetch(exchange->beside + at);
    }
}
/* NOLINTEND(*.ArraySubscript) */

VECTOR_INLINE void store_quarter(const struct exchange *exchange, int quarter)
{
    if (exchange->beside)
        store_cells(exchange, quarter, true);
    else
        store_cells(exchange, quarter, false);
}

VECTOR_INLINE void load_quarter(struct exchange *exchange, int quarter)
{
#pragma GCC unroll 2
    for (int i = quarter * WIDTH / 4; i < (quarter + 1) * WIDTH / 4; i += 8)
        exchange->loaded[i / 8 % 2][i / 16] =
            gather_eight(exchange->cells, exchange->next + widened(i, 4), exchange->next + widened(i + 4, 4));
}

VECTOR_INLINE void put_loaded(struct group group, const struct exchange *exchange)
{
    bytes low, high;
    split_words(joined(exchange->loaded[0]), joined(exchange->loaded[1]), &low, &high);
    put(group, LANE_CELL_LOW, low);
    put(group, LANE_CELL_HIGH, high);
}

/* Lanes use up their draws at different rates. So each copies its next WINDOW draws to a window, from which one shuffle
 * picks the current draw of all lanes. */
VECTOR_INLINE void fill_window(const struct lanes *lanes, int first, int i, struct buffers *buffers)
{
    const volatile int16_t *place = &lanes->first_draw[first + i];
    memcpy(buffers->windows[widened(i, 8)], lanes->short_draws[first + i] + *place, WINDOW);
}

VECTOR_APART void fill_windows(struct lanes *lanes, int first, struct buffers *buffers)
{
    int8_t *restrict used = &lanes->byte[LANE_DRAWS_USED][first];
    int16_t *restrict next = &lanes->first_draw[first];
    for (int i = 0; i < WIDTH; i++) {
        next[i] = (int16_t)(next[i] + used[i]);
        used[i] = 0;
    }
#pragma GCC unroll 64
    for (int i = 0; i < WIDTH; i++) fill_window(lanes, first, i, buffers);
}

/* A group in one of its operations. */
struct stage {
    struct group group;
    struct buffers *buffers;
    int first;       /* lane */
    unsigned count;  /* of the group's operations */
    uint64_t events; /* a bit for each lane that needs scalar code */
};

/* After a group's operation: lists the cells to store and to load. */
VECTOR_INLINE void list_cells(const struct constants *constants, const struct stage *stage,
                              const struct operation *operation)
{
    struct buffers *buffers = stage->buffers;
    ((words *)buffers->cells)[0] = paired_bytes(operation->low, operation->high, 0);
    ((words *)buffers->cells)[1] = paired_bytes(operation->low, operation->high, 1);
    aim(stage->group, constants, operation->cursor, buffers->origins, buffers->at[(stage->count + 1) % 2]);
}

/* Scalar code works on the cells in memory, so what the operation has listed for its lanes is put right. */
VECTOR_APART void handle_events(struct lanes *lanes, struct buffers *buffers, int first, unsigned count,
                                uint64_t events)
{
    for (; events; events &= events - 1) {
        const int i = __builtin_ctzll(events), lane = first + i, place = widened(i, 4);
        if (!events_handle(lanes, lane)) buffers->origins[place] = lane_origin(lanes, lane);
        buffers->cells[widened(i, 2)] = lanes->cells[buffers->at[count % 2][place]];
        buffers->at[(count + 1) % 2][place] = lane_cursor_index(lanes, lane);
        fill_window(lanes, first, i, buffers);
    }
}

VECTOR_INLINE struct exchange prepare_exchange(struct lanes *lanes, const struct stage *stage)
{
    struct buffers *buffers = stage->buffers;
    if (RARELY(stage->events)) handle_events(lanes, buffers, stage->first, stage->count, stage->events);
    if (stage->count % WINDOW == 0) fill_windows(lanes, stage->first, buffers);
    return (struct exchange){.cells = lanes->cells,
                             .beside = stage->group.variant.starts && stage->group.variant.walks
                                           ? NULL
                                           : lanes->beside[stage->count % DIRECTIONS],
                             .values = buffers->cells,
                             .last = buffers->at[stage->count % 2],
                             .next = buffers->at[(stage->count + 1) % 2]};
}

VECTOR_INLINE bytes draws_of(const struct constants *constants, const struct stage *stage)
{
    return from_windows(stage->buffers->windows[0], get(stage->group, LANE_DRAWS_USED) + constants->second_of_pair);
}

VECTOR_INLINE void operate_alone(const struct constants *constants, struct stage *stage)
{
    struct operation operation = {0};
    read_cell(stage->group, constants, &operation);
    choose_way(stage->group, constants, &operation, draws_of(constants, stage));
    stage->events = push_flow(stage->group, constants, &operation);
    stage->events |= move_cursor(stage->group, constants, &operation);
    list_cells(constants, stage, &operation);
}

VECTOR_APART void finish_alone(struct lanes *lanes, struct stage stage)
{
    struct exchange exchange = prepare_exchange(lanes, &stage);
#pragma GCC unroll 4
    for (int quarter = 0; quarter < 4; quarter++) load_quarter(&exchange, quarter);
    put_loaded(stage.group, &exchange);
#pragma GCC unroll 4
    for (int quarter = 0; quarter < 4; quarter++) store_quarter(&exchange, quarter);
}

/* An operation is one long chain of vector instructions, so the other group's loads and stores go in between. */
VECTOR_INLINE void operate_and_finish(struct lanes *lanes, const struct constants *constants, struct stage *stage,
                                      const struct stage *before)
{
    struct operation operation = {0};
    struct exchange exchange = prepare_exchange(lanes, before);
    const bytes draw = draws_of(constants, stage);
    store_quarter(&exchange, 0);
    read_cell(stage->group, constants, &operation);
    store_quarter(&exchange, 1);
    load_quarter(&exchange, 0);
    choose_way(stage->group, constants, &operation, draw);
    store_quarter(&exchange, 2);
    load_quarter(&exchange, 1);
    stage->events = push_flow(stage->group, constants, &operation);
    store_quarter(&exchange, 3);
    load_quarter(&exchange, 2);
    stage->events |= move_cursor(stage->group, constants, &operation);
    list_cells(constants, stage, &operation);
    load_quarter(&exchange, 3);
    put_loaded(before->group, &exchange);
}

VECTOR_INLINE struct stage first_stage(struct lanes *lanes, struct buffers *of_groups, int first,
                                       struct variant variant)
{
    return (struct stage){
        {&lanes->byte[0][first], &lanes->entries[first], variant}, &of_groups[first / WIDTH], first, 1, 0};
}

VECTOR_APART void fill_buffers(struct lanes *lanes, const struct constants *constants, struct buffers *of_groups,
                               int first)
{
    const struct stage stage = first_stage(lanes, of_groups, first, (struct variant){.is_large = true});
    struct buffers *buffers = stage.buffers;
    struct exchange exchange = {.cells = lanes->cells, .next = buffers->at[1]};
    for (int i = 0; i < WIDTH; i++) buffers->origins[widened(i, 4)] = lane_origin(lanes, first + i);
    aim(stage.group, constants, get_place(stage.group, LANE_CURSOR), buffers->origins, buffers->at[1]);
#pragma GCC unroll 4
    for (int quarter = 0; quarter < 4; quarter++) load_quarter(&exchange, quarter);
    put_loaded(stage.group, &exchange);
    fill_windows(lanes, first, buffers);
}

/* With several groups, each one's operation overlaps with the loads and stores of the one before. */
VECTOR_INLINE void operate_as(struct lanes *lanes, const struct constants *constants, struct buffers *of_groups,
                              struct variant variant)
{
    struct stage before = first_stage(lanes, of_groups, 0, variant);
    do {
        operate_alone(constants, &before);
        while (lanes->busy > WIDTH && !lanes->leaving) {
            const bool wraps = before.first + WIDTH >= lanes->busy;
            struct stage stage = first_stage(lanes, of_groups, wraps ? 0 : before.first + WIDTH, variant);
            stage.count = before.count + wraps;
            operate_and_finish(lanes, constants, &stage, &before);
            before = stage;
            lanes->clock += lanes->tick;
        }
        finish_alone(lanes, before);
        before.count++;
        lanes->clock += lanes->tick;
    } while (!lanes->leaving);
}

/* Compiles a variant for both boundaries, each as a function of its own. */
#define VARIANT(name, ...)                                                                                             \
    VECTOR_APART void name##_in_frame(struct lanes *lanes, const struct constants *constants,                          \
                                      struct buffers *of_groups)                                                       \
    {                                                                                                                  \
        operate_as(lanes, constants, of_groups, (struct variant){__VA_ARGS__});                                        \
    }                                                                                                                  \
    VECTOR_APART void name##_on_torus(struct lanes *lanes, const struct constants *constants,                          \
                                      struct buffers *of_groups)                                                       \
    {                                                                                                                  \
        operate_as(lanes, constants, of_groups, (struct variant){.is_periodic = true, __VA_ARGS__});                   \
    }                                                                                                                  \
    static operator_of_lanes *const name[2] = {name##_in_frame, name##_on_torus}

typedef void operator_of_lanes(struct lanes *lanes, const struct constants *constants, struct buffers *of_groups);

VARIANT(with_starts, .walks = true, .starts = true);
VARIANT(without_walks, .starts = true);
VARIANT(small, .walks = true);
VARIANT(large, .walks = true, .is_large = true);
VARIANT(small_weighted, .walks = true, .weighted = true);
VARIANT(large_weighted, .walks = true, .is_large = true, .weighted = true);

/* Operates on all busy lanes until a round has left. */
VECTOR_INLINE void operate_until_one_leaves(struct lanes *lanes)
{
    struct constants constants;
    struct buffers of_groups[MOST_LANES / WIDTH];
    const bool is_large = lanes->grid.size > LARGEST_SMALL;
    operator_of_lanes *const *variant = is_large ? large : small;
    if (lanes->weighted) variant = is_large ? large_weighted : small_weighted;
    if (lanes->starts) variant = lanes->searches ? with_starts : without_walks;
    constants_init(&constants, lanes);
    for (int first = 0; first < lanes->busy; first += WIDTH) fill_buffers(lanes, &constants, of_groups, first);
    variant[lanes->grid.is_periodic](lanes, &constants, of_groups);
}
