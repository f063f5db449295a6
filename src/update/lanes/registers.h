/* The state of the lanes, which the vector code (operation.h) and the scalar code (events.c) share. */
#ifndef TERRACE_UPDATE_LANES_REGISTERS_H
#define TERRACE_UPDATE_LANES_REGISTERS_H

#include "update/lanes/cells.h"
#include "update/worm/directed.h"

enum {
    MOST_LANES = 128,
    WINDOW = 8,        /* draws that a lane has at hand, and so operations from one look at its draws to the next */
    WEIGHT_ONE = 32000 /* weights are rounded to whole numbers, with this for 1 */
};

/* What the next operation of a lane does. operation.h has the picture. */
enum mode { MODE_WALKING = -1, MODE_ARRIVING, MODE_CLEARED };

/* A lane has 16 bits of each. Headings are directions plus whole turns. */
enum lane_word {
    LANE_MODE,
    LANE_X, /* the cursor: the head, or the walker of a corral search */
    LANE_Y,
    LANE_HEADING,
    LANE_CELL,   /* under the cursor */
    LANE_FROM_X, /* the vertex and the heading of the last step's exit */
    LANE_FROM_Y,
    LANE_FROM_HEADING,
    LANE_CAME,   /* the heading before the last operation */
    LANE_PUT,    /* what the last operation made of its cell */
    LANE_MARK_X, /* an edge of the walk, and the heading that it will have there after one more lap */
    LANE_MARK_Y,
    LANE_MARK_HEADING,
    LANE_TAIL_X,
    LANE_TAIL_Y,
    LANE_NEXT_DRAW, /* places in the round's draws */
    LANE_END_DRAW,
    LANE_WINDOW_DRAW,
    LANE_SIZE, /* of the lattice; 0 in an idle lane, whose head so stays where it is */
    LANE_WEIGHT_NONE,
    LANE_WEIGHT_OUT,
    LANE_WORDS
};

/* What only scalar code needs of a lane. */
struct lane {
    struct directed_round *round; /* NULL if the lane is free */
    bool left;                    /* the round has left the lane, and waits to be handed back */
    bool evicted;                 /* it is to leave at its next step */
    double *credit;
    double clock;       /* when the credit was last brought up to date, */
    int64_t steps_left; /* and what was left of the round then */
};

struct lanes {
    _Alignas(64) int16_t word[LANE_WORDS][MOST_LANES];
    uint32_t surface[MOST_LANES];                     /* indices in `cells`: of the lane's surface, */
    uint32_t put_at[MOST_LANES], cell_at[MOST_LANES]; /* of LANE_PUT, and of LANE_CELL */
    uint16_t window[MOST_LANES][WINDOW];
    const uint16_t *draws[MOST_LANES];
    struct lane lane[MOST_LANES];

    uint16_t *cells;
    struct grid grid;
    enum simd simd;
    bool corrals;
    int busy;                      /* the first so many lanes hold a round, */
    int leaving;                   /* and so many of those rounds have left */
    struct directed_round *failed; /* the first round that did */
    double clock, tick;            /* counted work per busy lane: so far, and of one operation */
};

/* Both operate on all busy lanes until a round has left. They exist only on x86-64. */
void lanes_operate_avx2(struct lanes *lanes);
void lanes_operate_avx512(struct lanes *lanes);

#endif
