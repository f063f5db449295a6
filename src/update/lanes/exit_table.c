#include "update/lanes/exit_table.h"

#include <string.h>

#include "update/lanes/short_draws.h"
#include "update/worm/honeycomb_corral.h"

enum { LEADING_PER_SHORT = DRAW_LEADING_VALUES / 256 };

/* The head came by `edge`. */
static struct vertex vertex_of_row(unsigned row, int edge)
{
    struct vertex vertex = {{0}};
    vertex.out[edge] = -1;
    for (int turn = 0; turn < TURN_BACK; turn++) {
        const int flow = arrow_least_flow(arrow_at(row, turn));
        vertex.out[direction_after(edge, turn)] = flow;
        vertex.out[edge] -= flow;
    }
    return vertex;
}

static uint8_t entry_for(const struct head_rules *rules, struct vertex vertex, int edge, int turn)
{
    const int exit = direction_after(edge, turn);
    if (!rules->search.searches_diagonals || !honeycomb_diagonal_matters(vertex, exit)) return (uint8_t)turn;
    return (uint8_t)(turn | ((honeycomb_way_from_diagonal(vertex, exit) - exit + 2) & 3) << ENTRY_WALK_SHIFT);
}

static void fill_row(uint8_t *entries, const struct head_rules *rules, unsigned row)
{
    const int edge = (int)(row >> ROW_HEADING_SHIFT) ^ 2;
    const struct vertex vertex = vertex_of_row(row, edge);
    const int32_t *limits = rules->rows[(unsigned)edge * VERTEX_KINDS + kinds_of_vertex(vertex)].limits;
    for (int draw = 0, turn = 0; draw <= LARGEST_SHORT_DRAW && limits[TURN_BACK] != ROW_NEEDS_FLOWS; draw++) {
        const int end = draw < LARGEST_SHORT_DRAW ? (draw + 1) * LEADING_PER_SHORT : DRAW_LEADING_VALUES;
        while (turn < TURN_BACK && limits[turn] < draw * LEADING_PER_SHORT) turn++;
        if (turn == TURN_BACK || limits[turn] >= end) entries[draw] = entry_for(rules, vertex, edge, turn);
    }
}

void exit_table_init(struct exit_table *table, const struct head_rules *rules)
{
    memset(table, ENTRY_UNKNOWN, sizeof *table);
    for (unsigned row = 0; row < 256; row++) fill_row(table->entries[row], rules, row);
}

void exit_table_draws(uint8_t *restrict made, const uint16_t *restrict draws, int count)
{
    for (int i = 0; i < DRAWS_AT_ONCE; i++) {
        const uint8_t leading = (uint8_t)(draws[i] >> 8);
        made[i] = leading < LARGEST_SHORT_DRAW ? leading : LARGEST_SHORT_DRAW;
    }
    made[count] = NO_SHORT_DRAW;
}
