/* A group of lanes as operation.h sees it: its bytes, places on the lattice, and the cell under the cursor. */
#include "update/lanes/constants.h"

/* The bytes of one group of lanes. */
struct group {
    int8_t *first;
    const uint8_t *const *entries;
    struct variant { /* known to the compiler, which drops what the variant does not need */
        bool is_large, weighted, is_periodic;
        bool walks, starts; /* it can walk round corrals; it starts and closes worms */
    } variant;
};

/* A vertex in each lane. The high bytes are used only on large lattices. */
struct place {
    bytes x, y, high_x, high_y;
};

/* A cell's four flows, each plus CELL_NO_FLOW, named by the heading. The one behind does not yet include the arrival.
 */
struct view {
    bytes behind, right, ahead, left;
};

VECTOR_INLINE bytes get(struct group group, enum lane_byte which)
{
    return *(const bytes *)(group.first + (ptrdiff_t)which * MOST_LANES);
}

VECTOR_INLINE void put(struct group group, enum lane_byte which, bytes value)
{
    *(bytes *)(group.first + (ptrdiff_t)which * MOST_LANES) = value;
}

VECTOR_INLINE struct place get_place(struct group group, enum lane_byte which)
{
    return (struct place){get(group, which + VERTEX_X), get(group, which + VERTEX_Y),
                          group.variant.is_large ? get(group, which + VERTEX_HIGH_X) : all(0),
                          group.variant.is_large ? get(group, which + VERTEX_HIGH_Y) : all(0)};
}

VECTOR_INLINE void put_place(struct group group, enum lane_byte which, struct place place)
{
    put(group, which + VERTEX_X, place.x);
    put(group, which + VERTEX_Y, place.y);
    if (!group.variant.is_large) return;
    put(group, which + VERTEX_HIGH_X, place.high_x);
    put(group, which + VERTEX_HIGH_Y, place.high_y);
}

VECTOR_INLINE struct place pick_place(flags which, struct place yes, struct place no)
{
    return (struct place){pick(which, yes.x, no.x), pick(which, yes.y, no.y), pick(which, yes.high_x, no.high_x),
                          pick(which, yes.high_y, no.high_y)};
}

VECTOR_INLINE flags same_place(struct group group, struct place a, struct place b)
{
    const flags low = both(equal(a.x, b.x), equal(a.y, b.y));
    return group.variant.is_large ? both(low, both(equal(a.high_x, b.high_x), equal(a.high_y, b.high_y))) : low;
}

/* What a step of -1, 0 or 1 from this low byte adds to the high one. */
VECTOR_INLINE bytes carry(bytes low, bytes step)
{
    return only_where(equal(pick_by_sign(step, low, low + step), all(0)), step);
}

VECTOR_INLINE struct place moved_on(const struct constants *constants, struct place from, bytes direction)
{
    const bytes dx = look_up(constants->step_x, direction), dy = look_up(constants->step_y, direction);
    return (struct place){from.x + dx, from.y + dy, from.high_x + carry(from.x, dx), from.high_y + carry(from.y, dy)};
}

VECTOR_INLINE struct view view_of(const struct constants *constants, bytes low, bytes high, bytes heading)
{
    /* Turns the cell by half a circle if need be, and then by a quarter. */
    const bytes by_half = shifted_left(heading, 6), by_quarter = shifted_left(heading, 7);
    const bytes near = pick_by_sign(by_half, low, high), far = pick_by_sign(by_half, high, low);
    const bytes flows[DIRECTIONS] = {near & constants->nibble, shifted_right(near, 4) & constants->nibble,
                                     far & constants->nibble, shifted_right(far, 4) & constants->nibble};
    return (struct view){pick_by_sign(by_quarter, flows[1], flows[0]), pick_by_sign(by_quarter, flows[2], flows[1]),
                         pick_by_sign(by_quarter, flows[3], flows[2]), pick_by_sign(by_quarter, flows[0], flows[3])};
}
