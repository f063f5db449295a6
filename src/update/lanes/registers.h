/* The state of the lanes, which the vector code (operation.h) and the scalar code (events.c) share. */
#ifndef TERRACE_UPDATE_LANES_REGISTERS_H
#define TERRACE_UPDATE_LANES_REGISTERS_H

#include "update/lanes/cells.h"
#include "update/lanes/lanes.h"
#include "update/lanes/survey.h"

enum {
    MOST_LANES = 128,
    WINDOW = 8,         /* draws that a lane has at hand; they are refilled after this many operations */
    LARGEST_SMALL = 250 /* up to this size, a coordinate has no high byte */
};

/* What the next operation of a lane does. operation.h has the picture. */
enum mode {
    MODE_WALKING = -1,
    MODE_ARRIVING,
    MODE_CLEARED,
    MODE_STARTING,
    MODE_UNDECIDED /* scalar code must go on with the walk */
};

/* The bytes of a vertex. Coordinates are shifted, so that the margin has none below 0. */
enum { VERTEX_X, VERTEX_Y, VERTEX_HIGH_X, VERTEX_HIGH_Y, VERTEX_BYTES };
enum { SHIFT_X = 1, SHIFT_Y = BAND_ROWS };

/* A lane has one byte of each. Headings are directions plus whole turns. Only their differences along one walk matter,
 * and no walk winds 32 times more one way than the other. */
enum lane_byte {
    LANE_CURSOR = 0,                        /* the head, or the walker of a corral search */
    LANE_FROM = LANE_CURSOR + VERTEX_BYTES, /* the two ends of the last step's exit */
    LANE_TO = LANE_FROM + VERTEX_BYTES,
    LANE_MARK = LANE_TO + VERTEX_BYTES, /* where the marked edge of the walk leads */
    LANE_TAIL = LANE_MARK + VERTEX_BYTES,
    LANE_HEADING = LANE_TAIL + VERTEX_BYTES,
    LANE_EXIT_HEADING,
    LANE_MARK_HEADING, /* that the walker will have on that edge after one lap */
    LANE_CAME,         /* the heading before the last operation */
    LANE_MODE,
    LANE_LAST_MODE,     /* likewise */
    LANE_CLOSURES_LEFT, /* that the vectors may count by themselves */
    LANE_TURNS,         /* of the walk so far, on a torus */
    LANE_CELL_LOW,      /* under the cursor */
    LANE_CELL_HIGH,
    LANE_DRAWS_USED,    /* since first_draw */
    LANE_GOAL,          /* on the honeycomb, the half of u in which a walk closes its cycle */
    LANE_CROSSINGS,     /* of a seam, by this walk */
    LANE_SEAM_MARK_LOW, /* one of those crossings */
    LANE_SEAM_MARK_HIGH,
    LANE_WEIGHT_NONE, /* of an empty edge, and of one with an arrow out, at the lane's temperature */
    LANE_WEIGHT_OUT,
    LANE_BYTES
};

/* What only scalar code needs of a lane. */
struct lane {
    struct directed_round *round; /* NULL if the lane is free */
    bool left;                    /* the round has left the lane, and waits to be handed back */
    bool evicted;                 /* it is to leave at its next step */
    struct lanes_share *share;
    int closures_allowed; /* what LANE_CLOSURES_LEFT was last set to */
    int64_t walk;         /* the last that came round the torus, by the steps that were left then, */
    unsigned ways_taken;  /* and a bit for each direction in which it has gone on from u */
    double clock;         /* when the credit was last brought up to date, */
    int64_t steps_left;   /* and what was left of the round then */
};

struct lanes {
    _Alignas(64) int8_t byte[LANE_BYTES][MOST_LANES];
    int16_t first_draw[MOST_LANES]; /* a place in the round's draws */
    uint8_t short_draws[MOST_LANES][DRAWS_AT_ONCE + 64];
    const uint8_t *entries[MOST_LANES]; /* of the exit table */
    uint32_t surface[MOST_LANES];       /* the index in `cells` of vertex (0, 0) */
    struct lane lane[MOST_LANES];

    uint16_t *memory, *cells;
    const uint16_t *beside[DIRECTIONS]; /* for struct exchange of pipeline.h, in turn */
    struct grid grid;
    enum simd simd;
    bool searches, searches_diagonals; /* as in struct corral_search */
    bool weighted;                     /* its vertices have weights */
    bool starts;                       /* the vectors start and close worms themselves */
    int largest_flow;                  /* that they may go on from */
    struct point shift;                /* as in struct head_rules */
    struct survey survey;
    int busy;                      /* the first so many lanes hold a round, */
    int leaving;                   /* and so many of those rounds have left */
    struct directed_round *failed; /* the first round that has failed, or NULL */
    double clock, tick;            /* counted work per busy lane: so far, and of one operation */
};

/* Which half of a honeycomb's vertex is reached with this heading: 0 or 2. */
static inline int half_reached(int heading)
{
    return (heading + 1) & 2;
}

/* The index in `cells` that a lane's shifted coordinates count from. An idle lane has a cache line of margin. */
static inline uint32_t lane_origin(const struct lanes *lanes, int lane)
{
    const bool is_idle = !lanes->lane[lane].round || lanes->lane[lane].left;
    return is_idle ? (uint32_t)lane * LINE_CELLS : lanes->surface[lane] - cell_index(&lanes->grid, SHIFT_X, SHIFT_Y);
}

/* The index in `cells` under a lane's cursor. */
static inline uint32_t lane_cursor_index(const struct lanes *lanes, int lane)
{
    const int8_t(*cursor)[MOST_LANES] = &lanes->byte[LANE_CURSOR];
    return lane_origin(lanes, lane) + cell_index(&lanes->grid,
                                                 (uint8_t)cursor[VERTEX_X][lane] + 256 * cursor[VERTEX_HIGH_X][lane],
                                                 (uint8_t)cursor[VERTEX_Y][lane] + 256 * cursor[VERTEX_HIGH_Y][lane]);
}

/* All operate on all busy lanes until a round has left. They exist only on x86-64. */
void lanes_operate_avx2(struct lanes *lanes);
void lanes_operate_avx512(struct lanes *lanes);
void lanes_operate_avx512_narrow(struct lanes *lanes);

#endif
