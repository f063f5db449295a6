/* What the lanes need on a torus: steps over the seams, and a way to notice a walk that circles it for ever. It follows
 * group.h, and README.md has the idea. */

struct move {
    struct place to;
    flags crosses_seam;
};

/* Brings a coordinate that has just left the lattice back on the other side, and says where it did. */
VECTOR_INLINE flags wrap(struct group group, const struct seam *seam, bytes *low, bytes *high)
{
    flags before = equal(*low, seam->before), beyond = equal(*low, seam->beyond);
    if (group.variant.is_large) {
        before = both(before, equal(*high, all(0)));
        beyond = both(beyond, equal(*high, seam->beyond_high));
        *high = pick(before, seam->last_high, only_where(opposite(beyond), *high));
    }
    *low = pick(before, seam->last, pick(beyond, seam->first, *low));
    return either(before, beyond);
}

VECTOR_INLINE struct move move_on(struct group group, const struct constants *constants, struct place from,
                                  bytes heading)
{
    struct move move = {.to = moved_on(constants, from, heading & constants->three)};
    if (!group.variant.is_periodic) return move;
    const flags in_x = wrap(group, &constants->seam_x, &move.to.x, &move.to.high_x);
    move.crosses_seam = either(in_x, wrap(group, &constants->seam_y, &move.to.y, &move.to.high_y));
    return move;
}

/* Whether the walker crosses a seam where it has crossed before, by Brent's method: the 1st, 2nd, 4th, 8th ... crossing
 * of a walk is marked. Its direction fixes one coordinate, so two bytes name a crossing. */
VECTOR_INLINE flags meets_seam_mark(struct group group, const struct constants *constants, flags was_walking,
                                    struct move move, bytes heading)
{
    const bytes count = only_where(was_walking, get(group, LANE_CROSSINGS));
    const bytes low = move.to.x ^ move.to.y;
    bytes high = heading & constants->three;
    if (group.variant.is_large) high = shifted_left(high, 6) | (move.to.high_x ^ move.to.high_y);
    const bytes marked_low = get(group, LANE_SEAM_MARK_LOW), marked_high = get(group, LANE_SEAM_MARK_HIGH);
    const flags marks = both(move.crosses_seam, equal(count & (count + constants->one), all(0)));
    put(group, LANE_SEAM_MARK_LOW, pick(marks, low, marked_low));
    put(group, LANE_SEAM_MARK_HIGH, pick(marks, high, marked_high));
    put(group, LANE_CROSSINGS, plus_one_where(move.crosses_seam, count));
    return both(both(move.crosses_seam, above(count, all(0))), both(equal(low, marked_low), equal(high, marked_high)));
}
