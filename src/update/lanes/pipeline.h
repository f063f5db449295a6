/* Feeds the operations of operation.h with cells and draws. Lanes come in groups of one vector. While one group is
 * computed, the cells of the group before it are stored and loaded, by scalar code, which is faster than gathers. */
#include <string.h>

#include "update/lanes/events.h"
#include "update/lanes/operation.h"

/* A group's data on the way between vectors and memory. Vectors widen within blocks of 16 bytes, so each array has the
 * lanes in an order of its own. */
struct buffers {
    _Alignas(64) uint32_t origins[WIDTH];
    uint32_t at[2][WIDTH]; /* of the cells under the cursors: in turn, the last ones and the next */
    uint16_t cells[WIDTH];
    uint8_t windows[WIDTH][WINDOW];
};

/* Where lane i is once its bytes are widened to that many. */
static ALWAYS_INLINE int widened(int i, int times)
{
    const int per_block = 16 / times;
    return i % 16 / per_block * (WIDTH / times) + i / 16 * per_block + i % per_block;
}

/* cell_index of the cursors. */
VECTOR_INLINE void aim(struct group group, const struct constants *constants, const uint32_t *origins, uint32_t *at)
{
    const struct place cursor = get_place(group, LANE_CURSOR);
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

VECTOR_INLINE void store_cells(struct group group, uint16_t *cells, struct buffers *buffers, const uint32_t *at)
{
    ((words *)buffers->cells)[0] = paired_bytes(get(group, LANE_CELL_LOW), get(group, LANE_CELL_HIGH), 0);
    ((words *)buffers->cells)[1] = paired_bytes(get(group, LANE_CELL_LOW), get(group, LANE_CELL_HIGH), 1);
    const volatile uint32_t *places = at; /* or the compiler takes them out of vectors, slowly */
    const volatile uint16_t *values = buffers->cells;
#pragma GCC unroll 64
    for (int i = 0; i < WIDTH; i++) cells[places[widened(i, 4)]] = values[widened(i, 2)];
}

VECTOR_INLINE void load_cells(struct group group, const uint16_t *cells, const uint32_t *at)
{
    __m128i blocks[2][WIDTH / 16];
#pragma GCC unroll 8
    for (int i = 0; i < WIDTH; i += 8)
        blocks[i / 8 % 2][i / 16] = gather_eight(cells, at + widened(i, 4), at + widened(i + 4, 4));
    bytes low, high;
    split_words(joined(blocks[0]), joined(blocks[1]), &low, &high);
    put(group, LANE_CELL_LOW, low);
    put(group, LANE_CELL_HIGH, high);
}

VECTOR_INLINE void fill_window(const struct lanes *lanes, int first, int i, struct buffers *buffers)
{
    const volatile int16_t *place = &lanes->first_draw[first + i];
    memcpy(buffers->windows[widened(i, 8)], lanes->leading[first + i] + *place, WINDOW);
}

VECTOR_INLINE void fill_windows(struct lanes *lanes, int first, struct buffers *buffers)
{
    int8_t *restrict used = &lanes->byte[LANE_DRAWS_USED][first], *restrict left = &lanes->byte[LANE_DRAWS_LEFT][first];
    int16_t *restrict next = &lanes->first_draw[first];
    const int16_t *restrict end = &lanes->end_draw[first];
    for (int i = 0; i < WIDTH; i++) {
        next[i] = (int16_t)(next[i] + used[i]);
        used[i] = 0;
        left[i] = draws_in_window((int16_t)(end[i] - next[i]));
    }
#pragma GCC unroll 64
    for (int i = 0; i < WIDTH; i++) fill_window(lanes, first, i, buffers);
}

/* An operation that is not finished yet. */
struct pending {
    int first; /* lane of its group */
    unsigned count;
    uint64_t events;
};

VECTOR_INLINE void finish(struct lanes *lanes, const struct constants *constants, struct buffers *of_groups,
                          struct pending operation, bool is_large)
{
    const struct group group = {&lanes->byte[0][operation.first], is_large};
    struct buffers *buffers = &of_groups[operation.first / WIDTH];
    for (uint64_t events = operation.events; events; events &= events - 1) {
        const int i = __builtin_ctzll(events), lane = operation.first + i;
        if (!events_retake_step(lanes, lane)) buffers->origins[widened(i, 4)] = lane_origin(lanes, lane);
        fill_window(lanes, operation.first, i, buffers);
    }
    uint32_t *last = buffers->at[operation.count % 2], *next = buffers->at[(operation.count + 1) % 2];
    aim(group, constants, buffers->origins, next);
    if (operation.count % WINDOW == 0) fill_windows(lanes, operation.first, buffers);
    store_cells(group, lanes->cells, buffers, last);
    load_cells(group, lanes->cells, next);
}

VECTOR_INLINE void operate_at_size(struct lanes *lanes, const struct constants *constants, struct buffers *of_groups,
                                   bool is_large)
{
    const int end = (lanes->busy + WIDTH - 1) / WIDTH * WIDTH;
    for (int first = 0; first < end; first += WIDTH) {
        const struct group group = {&lanes->byte[0][first], is_large};
        struct buffers *buffers = &of_groups[first / WIDTH];
        for (int i = 0; i < WIDTH; i++) buffers->origins[widened(i, 4)] = lane_origin(lanes, first + i);
        aim(group, constants, buffers->origins, buffers->at[1]);
        load_cells(group, lanes->cells, buffers->at[1]);
        fill_windows(lanes, first, buffers);
    }
    struct pending pending = {.first = -1};
    for (struct pending now = {.count = 1};;) {
        /* A lone group must finish each operation before its next, and so must the last one of all. */
        const bool goes_on = !lanes->leaving, operates = goes_on && pending.first != now.first;
        if (operates) {
            const struct group group = {&lanes->byte[0][now.first], is_large};
            const bytes place = get(group, LANE_DRAWS_USED) + constants->second_of_pair;
            now.events = operate(group, constants, from_windows(of_groups[now.first / WIDTH].windows[0], place));
        }
        if (pending.first >= 0) finish(lanes, constants, of_groups, pending, is_large);
        if (!goes_on) return;
        pending = operates ? now : (struct pending){.first = -1};
        if (!operates || (now.first += WIDTH) < end) continue;
        now = (struct pending){.count = now.count + 1};
        lanes->clock += lanes->tick;
    }
}

/* Operates on all busy lanes until a round has left. */
VECTOR_INLINE void operate_until_one_leaves(struct lanes *lanes)
{
    struct constants constants, *hidden = &constants;
    struct buffers of_groups[MOST_LANES / WIDTH];
    constants_init(&constants, lanes);
    __asm__("" : "+r"(hidden) : : "memory");
    if (lanes->grid.size > LARGEST_SMALL)
        operate_at_size(lanes, hidden, of_groups, true);
    else
        operate_at_size(lanes, hidden, of_groups, false);
}
