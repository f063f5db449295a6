/* The tables and numbers of operation.h, in vectors. */
#include "update/lanes/registers.h"

/* The mark moves up once the walker has made more than this many left turns beyond the four of a lap. */
enum { MARK_SLACK = 3 };

/* Where an axis of a torus ends, in shifted coordinates. `before` and `first` have no high byte. */
struct seam {
    bytes before, first, last, last_high, beyond, beyond_high;
};

/* From one start to the next: a coordinate gains `forward`, or from `limit` on it gains `back`. */
struct shift {
    bytes forward, back, limit;
};

/* What is the same in all lanes. Small numbers are kept here too, or the compiler makes them anew at each use. */
struct constants {
    bytes step_x, step_y;      /* tables, by direction */
    bytes unit_low, unit_high; /* likewise: what one more unit of flow adds to a cell */
    bytes empty;               /* the flow that calls for a search; none if corrals are allowed */
    bytes minus_two, one, two, three, four, nibble, no_flow, flow_out, large_flow, mark_slack;
    bytes in_row[TURN_BACK];         /* tables, by flow: what it adds to a row of the exit table */
    bytes heading_in_row, walk_turn; /* tables, by heading; by the bits of an entry from ENTRY_WALK_SHIFT up */
    bytes crossing_limit;            /* a walk may cross the diagonal if the flows of its own half add up to less */
    bytes half_bit;                  /* 2; 0 on the square lattice, whose vertices have no halves */
    bytes second_of_pair;            /* WINDOW in the odd lanes */
    bytes band;                      /* 1 and the cells in a band, in each 32 bits */
    struct seam seam_x, seam_y;
    struct shift shift_x, shift_y;
};

VECTOR_INLINE void weighted_constants_init(struct constants *constants, bool has_halves)
{
    constants->crossing_limit = all(has_halves ? 2 * CELL_NO_FLOW : INT8_MAX);
    constants->half_bit = all(has_halves ? 2 : 0);
    constants->walk_turn = table_of((const int8_t[16]){0, -1, 0, 1});
    int8_t table[16];
    for (int turn = 0; turn < TURN_BACK; turn++) {
        for (int i = 0; i < 16; i++) {
            const unsigned arrow = arrow_of_flow(i - CELL_NO_FLOW);
            table[i] = (int8_t)(arrow_least_flow(arrow) == i - CELL_NO_FLOW ? arrow << 2 * turn : ROW_OF_LARGE_FLOWS);
        }
        constants->in_row[turn] = table_of(table);
    }
    for (int i = 0; i < 16; i++) table[i] = (int8_t)(i % DIRECTIONS << ROW_HEADING_SHIFT);
    constants->heading_in_row = table_of(table);
}

VECTOR_INLINE struct seam seam_of(int first, int side)
{
    const int beyond = first + side, last = beyond - 1;
    return (struct seam){all(first - 1), all(first), all(last), all(last >> 8), all(beyond), all(beyond >> 8)};
}

VECTOR_INLINE bytes by_direction(int8_t east, int8_t north, int8_t west, int8_t south)
{
    return table_of((const int8_t[16]){east, north, west, south});
}

VECTOR_INLINE struct shift shift_of(int first, int side, int by)
{
    return (struct shift){all(by), all(by - side), all(first + side - by)};
}

VECTOR_INLINE void constants_init(struct constants *constants, const struct lanes *lanes)
{
    *constants = (struct constants){.empty = all(lanes->searches ? CELL_NO_FLOW : 0),
                                    .minus_two = all(-2),
                                    .one = all(1),
                                    .two = all(2),
                                    .three = all(3),
                                    .four = all(4),
                                    .nibble = all(15),
                                    .no_flow = all(CELL_NO_FLOW),
                                    .flow_out = all(CELL_NO_FLOW + 1),
                                    .large_flow = all(CELL_NO_FLOW - lanes->largest_flow + 1),
                                    .mark_slack = all(MARK_SLACK),
                                    .second_of_pair = (bytes)((words){0} + (WINDOW << 8)),
                                    .band = (bytes)((indices){0} + (1 | (uint32_t)cells_in_band(&lanes->grid) << 16))};
    constants->seam_x = seam_of(SHIFT_X, lanes->grid.side);
    constants->seam_y = seam_of(SHIFT_Y, lanes->grid.side);
    constants->shift_x = shift_of(SHIFT_X, lanes->grid.side, lanes->shift.x);
    constants->shift_y = shift_of(SHIFT_Y, lanes->grid.side, lanes->shift.y);
    constants->step_x = by_direction(1, 0, -1, 0);
    constants->step_y = by_direction(0, 1, 0, -1);
    constants->unit_low = by_direction(1, 16, 0, 0);
    constants->unit_high = by_direction(0, 0, 1, 16);
    if (lanes->weighted) weighted_constants_init(constants, lanes->grid.has_diagonals);
}
