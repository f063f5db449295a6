/* The directed worm, one step at a time and plainly. A step is an attempt to start, or an arrival at a vertex; at the
 * tail, the worm closes.
 *
 * The head picks an edge as scatter.h says. In the middle of the edge it may be turned back to the same vertex: by the
 * rim, by a corral, or by Metropolis on what the scattering weights leave out: distance, and quadratic steps.
 * A fugacity and the honeycomb change only the weights (vertex_weights.h) and the search (honeycomb_corral.h).
 *
 * A closed surface has a vertex and an edge whose turn it is. The start along that edge succeeds with its weight a, and
 * worms close by it with the same weight. So failed starts, 1 - a, and closures, a, together keep all turns equally
 * likely, and any one-to-one rule may then give the next turn. That takes no random numbers, and so suits the lanes. A
 * worm in detailed balance, or with weights on vertices, starts at random. */
#ifndef TERRACE_UPDATE_WORM_DIRECTED_STEP_H
#define TERRACE_UPDATE_WORM_DIRECTED_STEP_H

#include "update/worm/corral.h"
#include "update/worm/distance_bias.h"
#include "update/worm/open_worm.h"
#include "update/worm/scatter.h"

/* An exit, packed so that the fast loop needs little else: the step to the next vertex; what to XOR into that vertex's
 * byte to get its row of the rules, unless the edge's flow is beyond 2; and the exit's case, arrow * 4 + direction. */
enum { EXIT_STEP_SHIFT = 16, EXIT_ROW_SHIFT = 6, EXIT_CASES = 4 * DIRECTIONS };

/* By turn. The head takes the first whose limit is above the leading digits of its draw. The last needs no limit, and
 * has an enum row_use in its place. */
struct exit_row {
    int32_t exits[TURNS], limits[TURNS];
};

/* With weights on vertices, a step may need a search on a diagonal, or flows that the vertex's byte does not tell. */
enum row_use { ROW_NEEDS_FLOWS = -2, ROW_NEEDS_SEARCH, ROW_SUFFICES = DRAW_LEADING_VALUES };

/* With weights on vertices, the chances at one whose byte does not tell its flows. They are kept once worked out. */
struct known_chances {
    uint64_t name; /* of the flows and the way in; 0 for none */
    double up_to[TURN_BACK];
};
enum { KNOWN_CHANCES_BITS = 10 };

enum { HEAD_ROWS = DIRECTIONS * VERTEX_KINDS };

/* All that depends on the temperature. The steps change only `known` and the count in `search`, so surfaces can share
 * it. */
struct head_rules {
    struct exit_row rows[HEAD_ROWS];       /* by the edge that the head came by, then the vertex's byte */
    double up_to[VERTEX_KINDS][TURN_BACK]; /* the chances behind the limits, by the arrows in the order of the turns */
    double weight[4];                      /* of an edge, by its arrow */
    double climb[MODEL_MAX_STEP + 1];      /* chance of raising a step of this size: what quadratic steps cost extra */
    double start_weight[VERTEX_KINDS][DIRECTIONS]; /* vertex_start_weight; NaN if the byte does not tell the flows */
    struct known_chances known[1 << KNOWN_CHANCES_BITS];
    struct corral_search search;
    struct grid grid;
    double temperature;
    enum balance balance;
    bool weighs_vertices;
    bool starts_in_turn; /* or else at random */
    struct point shift;  /* from one start to the next, with a carry from x to y */
};

struct head {
    const struct model *model;
    struct head_rules *rules;
    struct arrows arrows;
    struct worm_state *worm;
    struct random *random;
    bool has_distance_bias;
    bool outgrown; /* it has met a step that cannot be raised any more, and the chain is no longer exact */
};

bool head_can_start_in_turn(const struct model *model);
struct point head_shift_of_starts(int side);

void head_rules_init(struct head_rules *rules, const struct model *model, double temperature, enum balance balance);

/* The direction in which the head leaves a vertex with this byte, having come by `edge`, if vertices have no weights.
 */
int head_exit(const struct head_rules *rules, unsigned kinds, int edge, uint16_t draw, struct random *random);

/* If they have: the same, and the factor on the chance to start in a direction. */
int head_weighted_exit(const struct head *head, struct vertex vertex, int edge, uint16_t draw);
double head_start_weight(const struct head *head, struct vertex vertex, int direction);

enum { HEAD_STAYS = -1 };

/* The chance to start along an edge is its weight. It is written as that of a right turn onto it, for a head that came
 * by an edge of full weight, so that the lanes can take a start for a step. */
static inline double head_start_chance(const struct head_rules *rules, unsigned arrow)
{
    return rules->up_to[arrow << 2 * TURN_RIGHT | (unsigned)ARROW_IN << 2 * TURN_BACK][TURN_RIGHT];
}

/* After a closure by the worm's edge, or a failed start along it: moves on to the next vertex and edge in turn. */
static inline int head_stays(const struct head_rules *rules, struct worm_ends *ends)
{
    if (!rules->starts_in_turn) return HEAD_STAYS;
    const int side = rules->grid.side, x = ends->tail.x + rules->shift.x,
              y = ends->tail.y + rules->shift.y + (x >= side);
    const struct point next = {x >= side ? x - side : x, y >= side ? y - side : y};
    ends->head = next;
    ends->tail = next;
    ends->edge = (ends->edge + 1) % DIRECTIONS;
    return HEAD_STAYS;
}

/* A vertex in both of its forms. Once inlined, a reader costs only what is used of it. */
struct vertex_reading {
    unsigned kinds;
    struct vertex vertex;
};
typedef struct vertex_reading vertex_reader(const void *surface, struct point at);

/* The first half of a step: starts or closes the worm, and returns the edge to leave by, or HEAD_STAYS if the surface
 * is now closed. It changes no flow, so it serves any layout of a surface. */
static ALWAYS_INLINE int head_choose_on(const struct head *head, struct worm_ends *ends, uint16_t draw,
                                        vertex_reader *read, const void *surface)
{
    const struct head_rules *rules = head->rules;
    if (ends->open) {
        ends->open = !same_point(ends->head, ends->tail);
        if (!ends->open) return head_stays(rules, ends);
        if (rules->weighs_vertices) return head_weighted_exit(head, read(surface, ends->head).vertex, ends->edge, draw);
        return head_exit(rules, read(surface, ends->head).kinds, ends->edge, draw, head->random);
    }
    if (rules->starts_in_turn) {
        const double chance = head_start_chance(rules, arrow_at(read(surface, ends->head).kinds, ends->edge));
        ends->open = draw_is_below(draw, chance, head->random);
        return ends->open ? ends->edge : head_stays(rules, ends);
    }
    /* The place need not be exactly uniform: its chance weighs only open worms. */
    const uint64_t place = random_bits(head->random), rest = random_bits(head->random),
                   side = (uint64_t)rules->grid.side;
    const int direction = (int)(rest % DIRECTIONS);
    const double uniform = (double)(rest >> 11) * 0x1p-53;
    ends->head = ends->tail = (struct point){(int)((place >> 32) * side >> 32), (int)((uint32_t)place * side >> 32)};
    const double chance = rules->weight[arrow_at(read(surface, ends->head).kinds, direction)];
    ends->open =
        uniform < chance && (!rules->weighs_vertices ||
                             uniform < chance * head_start_weight(head, read(surface, ends->head).vertex, direction));
    return ends->open ? direction : HEAD_STAYS;
}

/* The same on the head's own arrows and worm. */
int head_choose(struct head *head, uint16_t draw);

/* Metropolis on the extra cost of raising a step of this size, which is above 0. */
bool head_climbs(const struct head *head, int flow);

/* The second half, with the same draw: crosses that edge, or is turned back and so enters the same vertex by it. */
void head_cross(struct head *head, int direction, uint16_t draw);

#endif
