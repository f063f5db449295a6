/* A contour is followed in the covering plane until it is back at the same unit of the same step. It winds if that is
 * in another period. As in the count of loops, high sites that touch at a corner lie within one contour. */
#include "report/figure/winding_loops.h"

#include <stdlib.h>

static const struct point SQUARE[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
static const struct point HEXAGON[] = {{1, 0}, {1, 1}, {0, 1}, {-1, 0}, {-1, -1}, {0, -1}};

/* A place on the contour below `level`: one side of a site that reaches that level. */
struct contour {
    const struct window *whole;
    int sides, level;
    struct point site;
    int side;
};

static struct point beyond(const struct contour *contour, struct point site, int side)
{
    const struct point way = (contour->sides == DIRECTIONS ? SQUARE : HEXAGON)[side % contour->sides];
    return (struct point){site.x + way.x, site.y + way.y};
}

static int height_above(const struct contour *contour, struct point site)
{
    return window_height(contour->whole, site.x, site.y) - contour->level;
}

static void advance(struct contour *contour)
{
    const struct point ahead = beyond(contour, contour->site, contour->side + 1);
    const struct point right = contour->sides == DIRECTIONS ? beyond(contour, ahead, contour->side) : ahead;
    if (height_above(contour, right) >= 0) {
        contour->site = right;
        contour->side = (contour->side + contour->sides - 1) % contour->sides;
    } else if (height_above(contour, ahead) >= 0) {
        contour->site = ahead;
    } else {
        contour->side = (contour->side + 1) % contour->sides;
    }
}

static int place_in_period(const struct contour *contour)
{
    const int size = contour->whole->size;
    return (contour->site.y % size + size) % size * size + (contour->site.x % size + size) % size;
}

/* Whether it winds. Marks its way, unless `marks` is NULL. */
static bool follow(struct contour start, uint8_t *marks)
{
    struct contour at = start;
    do {
        if (marks) marks[place_in_period(&at)] |= (uint8_t)(1U << at.side);
        advance(&at);
    } while (at.side != start.side || place_in_period(&at) != place_in_period(&start) ||
             height_above(&at, at.site) != height_above(&start, start.site));
    return !same_point(at.site, start.site);
}

uint8_t *winding_loops_find(const struct window *whole, bool has_diagonals)
{
    uint8_t *marks = calloc((size_t)whole->size, (size_t)whole->size);
    struct contour start = {.whole = whole, .sides = has_diagonals ? MOST_NEIGHBOURS : DIRECTIONS};
    for (int i = 0; marks && i < 2 * whole->size * start.sides; i++) { /* each one passes the first row or column */
        start.site = grid_seam_vertex(i / start.sides);
        start.side = i % start.sides;
        const struct point low = beyond(&start, start.site, start.side);
        for (start.level = window_height(whole, start.site.x, start.site.y); height_above(&start, low) < 0;
             start.level--)
            if (follow(start, NULL)) follow(start, marks);
    }
    return marks;
}
