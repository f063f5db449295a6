/* The tables and numbers of operation.h, in vectors. */
#include "update/lanes/registers.h"

/* The mark moves up once the walker has made more than this many left turns beyond the four of a lap. */
enum { MARK_SLACK = 3 };

/* Where an axis of a torus ends, in shifted coordinates. `before` and `first` have no high byte. */
struct seam {
    bytes before, first, last, last_high, beyond, beyond_high;
};

/* What is the same in all lanes. Small numbers are kept here too, or the compiler makes them anew at each use. */
struct constants {
    bytes step_x, step_y;      /* tables, by direction */
    bytes push_low, push_high; /* by heading on arrival + 4 * direction of the exit: what a step adds to its cell */
    bytes empty;               /* the flow that calls for a search; none if corrals are allowed */
    bytes minus_two, one, two, three, four, nibble, no_flow, flow_out, large_flow, mark_slack;
    bytes in_row[TURN_BACK];         /* tables, by flow: what it adds to a row of the exit table */
    bytes heading_in_row, walk_turn; /* tables, by heading; by the bits of an entry from ENTRY_WALK_SHIFT up */
    bytes crossing_limit;            /* a walk may cross the diagonal if the flows of its own half add up to less */
    bytes half_bit;                  /* 2; 0 on the square lattice, whose vertices have no halves */
    bytes second_of_pair;            /* WINDOW in the odd lanes */
    bytes band;                      /* 1 and the cells in a band, in each 32 bits */
    struct seam seam_x, seam_y;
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
                                    .large_flow = all(CELL_NO_FLOW - CELL_LARGEST_FLOW + 1),
                                    .mark_slack = all(MARK_SLACK),
                                    .second_of_pair = (bytes)((words){0} + (WINDOW << 8)),
                                    .band = (bytes)((indices){0} + (1 | (uint32_t)cells_in_band(&lanes->grid) << 16))};
    constants->seam_x = seam_of(SHIFT_X, lanes->grid.side);
    constants->seam_y = seam_of(SHIFT_Y, lanes->grid.side);
    int8_t tables[4][16];
    for (int i = 0; i < 16; i++) {
        const struct point step = point_step((struct point){0}, i % DIRECTIONS);
        const int added = cell_unit(i / DIRECTIONS), taken = cell_unit(i % DIRECTIONS ^ 2);
        tables[0][i] = (int8_t)step.x;
        tables[1][i] = (int8_t)step.y;
        tables[2][i] = (int8_t)(added % 256 - taken % 256);
        tables[3][i] = (int8_t)(added / 256 - taken / 256);
    }
    constants->step_x = table_of(tables[0]);
    constants->step_y = table_of(tables[1]);
    constants->push_low = table_of(tables[2]);
    constants->push_high = table_of(tables[3]);
    if (lanes->weighted) weighted_constants_init(constants, lanes->grid.has_diagonals);
}
