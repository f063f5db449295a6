/* The two ways in which operation.h picks the exit of a step. */
#include "update/lanes/gather.h"
#include "update/lanes/group.h"

VECTOR_INLINE bytes weight_of(struct group group, bytes flow, bytes no_flow)
{
    const bytes light = pick(above(flow, no_flow), get(group, LANE_WEIGHT_OUT), get(group, LANE_WEIGHT_NONE));
    return full_where(above(no_flow, flow), light);
}

/* scatter_chances and head_exit for a short draw: the heading on leaving. The weights of the three ways on are arcs,
 * laid end to end as in scatter.c, and each that the draw passes is a turn further left. More flows into the head's
 * vertex than out of it, so the largest weight is always 1. */
struct exit {
    bytes heading;
    flags passes_right;
};

VECTOR_INLINE struct exit pick_exit(struct group group, const struct constants *constants, const struct view *view,
                                    bytes heading, flags came_by_light, bytes draw)
{
    /* An entering edge of full weight spreads the draw over the whole range; a lighter one only over the range's end.
     */
    const bytes back =
        pick(above(view->behind, constants->flow_out), get(group, LANE_WEIGHT_OUT), get(group, LANE_WEIGHT_NONE));
    const bytes landing = pick(came_by_light, constants->minus_two - high_product(~draw, back), draw);
    const bytes right = weight_of(group, view->right, constants->no_flow);
    const bytes ahead = capped_sum(right, weight_of(group, view->ahead, constants->no_flow));
    const bytes left = capped_sum(ahead, weight_of(group, view->left, constants->no_flow));
    const flags passes_right = unsigned_at_most(right, landing);
    heading = plus_one_where(passes_right, heading - constants->one);
    heading = plus_one_where(unsigned_at_most(ahead, landing), heading);
    return (struct exit){plus_one_where(unsigned_at_most(left, landing), heading), passes_right};
}
_Static_assert(LARGEST_SHORT_DRAW == (uint8_t)-2 && SHORT_WEIGHT_ONE == (uint8_t)-1, "as pick_exit has them");

/* The same from the exit table: its entry. */
VECTOR_INLINE bytes look_up_exit(struct group group, const struct constants *constants, const struct view *view,
                                 bytes heading, bytes draw)
{
    const bytes row = look_up(constants->in_row[TURN_RIGHT], view->right) |
                      look_up(constants->in_row[TURN_AHEAD], view->ahead) |
                      look_up(constants->in_row[TURN_LEFT], view->left) |
                      look_up(constants->heading_in_row, heading & constants->three);
    const words places[2] = {paired_bytes(draw, row, 0), paired_bytes(draw, row, 1)};
    __m128i blocks[WIDTH / 16];
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < WIDTH / 16; i++)
        blocks[i] = gather_sixteen(group.entries + 16 * i, (const volatile uint16_t *)&places[0] + 8 * i,
                                   (const volatile uint16_t *)&places[1] + 8 * i);
    return (bytes)joined(blocks);
}
