/* With weights on vertices there are too many chances to work out in a vector. Each lane then looks its exit up, in
 * the rules of directed_step.h laid out by the leading byte of a draw. */
#ifndef TERRACE_UPDATE_LANES_EXIT_TABLE_H
#define TERRACE_UPDATE_LANES_EXIT_TABLE_H

#include "update/worm/directed_step.h"

/* A row is the arrows to the right, ahead and to the left, and then the heading, with two bits each. Conservation gives
 * the flow behind. For flows that an arrow does not tell, there is a row whose exits are all ENTRY_UNKNOWN. */
enum { ROW_HEADING_SHIFT = 6, ROW_OF_LARGE_FLOWS = (1 << ROW_HEADING_SHIFT) - 1 };

/* An entry has an enum turn in its low bits. If the step puts an arrow on a honeycomb's diagonal, the next two hold
 * where its corral walk sets out: 1, 2 or 3 for the right of the exit, the exit itself, or its left. */
enum { ENTRY_WALK_SHIFT = 2, ENTRY_UNKNOWN = 0x80 };

struct exit_table {
    uint8_t entries[256][256]; /* by row, then short draw */
};

void exit_table_init(struct exit_table *table, const struct head_rules *rules);

/* As short_draws_make, for this table. */
void exit_table_draws(uint8_t *restrict made, const uint16_t *restrict draws, int count);

#endif
