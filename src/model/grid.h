/* The geometry of a model: its size, its boundary, who neighbours whom, and where all of that is in memory.
 *
 * Heights stand on L x L sites. Vertex (x, y) is the lower left corner of site (x, y), and an edge joins two vertices
 * and parts two sites. In a frame of height 0 there are L + 1 vertices in a row. On a torus there are L, and the
 * last edge of each row and column crosses a seam, back to the first vertex. */
#ifndef TERRACE_MODEL_GRID_H
#define TERRACE_MODEL_GRID_H

#include "base/attributes.h"
#include "base/random.h"
#include "model/model.h"

/* Anticlockwise: d + 1 is a left turn and d ^ 2 the way back. */
enum direction { EAST, NORTH, WEST, SOUTH, DIRECTIONS };

enum { MOST_NEIGHBOURS = 6, GRID_ROW_UNIT = 32, GRID_INVERSE_BITS = 46 };

/* A site or a vertex, or the offset between two. */
struct point {
    int x, y;
};

/* Sites and vertices are numbered alike, with a margin on all sides and rows that are whole vectors. Heights and flows
 * in the margin are 0, so it serves as the frame. A torus leaves it unused. */
struct grid {
    int size, side;            /* sites and vertices in a row */
    int stride, cells;         /* numbers in a row, and in all */
    int step[DIRECTIONS];      /* from a number to the next one in each direction, but for a seam */
    int neighbours;            /* of a site */
    int ring[MOST_NEIGHBOURS]; /* the steps to those, anticlockwise from the east */
    uint64_t inverse_stride;   /* times 2^GRID_INVERSE_BITS and rounded up, which divides exactly and faster */
    bool is_periodic;
    bool has_diagonals; /* sites also neighbour across the vertices to their north-east and south-west */
};

struct grid grid_of(const struct model *model);

/* The steps round a rectangle of sites. */
int grid_perimeter(const struct grid *grid, int width, int depth);

static inline int grid_at(const struct grid *grid, int x, int y)
{
    return (y + 2) * grid->stride + x;
}

static inline int grid_number(const struct grid *grid, struct point point)
{
    return grid_at(grid, point.x, point.y);
}

static inline struct point grid_point(const struct grid *grid, int number)
{
    const int row = (int)((uint64_t)number * grid->inverse_stride >> GRID_INVERSE_BITS);
    return (struct point){number - row * grid->stride, row - 2};
}

static inline bool same_point(struct point a, struct point b)
{
    return ((a.x ^ b.x) | (a.y ^ b.y)) == 0;
}

static inline struct point point_step(struct point point, int direction)
{
    static const struct point units[DIRECTIONS] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    return (struct point){point.x + units[direction].x, point.y + units[direction].y};
}

/* The next vertex. In a frame, that may be in the margin. */
static inline struct point grid_step(const struct grid *grid, struct point point, int direction)
{
    const struct point next = point_step(point, direction);
    if (!grid->is_periodic) return next;
    const int last = grid->side - 1;
    return (struct point){next.x > last  ? 0
                          : next.x == -1 ? last
                                         : next.x,
                          next.y > last  ? 0
                          : next.y == -1 ? last
                                         : next.y};
}

static inline int grid_next(const struct grid *grid, int vertex, int direction)
{
    if (RARELY(grid->is_periodic)) return grid_number(grid, grid_step(grid, grid_point(grid, vertex), direction));
    return vertex + grid->step[direction];
}

/* Within one period. */
static inline struct point point_offset(struct point from, struct point to)
{
    return (struct point){to.x - from.x, to.y - from.y};
}

/* For i below twice the side: the vertices whose edge to the west or to the south crosses a seam. */
static inline struct point grid_seam_vertex(int i)
{
    return i % 2 ? (struct point){0, i / 2} : (struct point){i / 2, 0};
}

static inline struct point grid_random_vertex(const struct grid *grid, struct random *random)
{
    const int x = random_below(random, grid->side);
    return (struct point){x, random_below(random, grid->side)};
}

/* Sites or vertices from `low` to `high`, both included. */
struct box {
    struct point low, high;
};

static inline void box_include(struct box *box, struct point point)
{
    box->low = (struct point){point.x < box->low.x ? point.x : box->low.x, point.y < box->low.y ? point.y : box->low.y};
    box->high =
        (struct point){point.x > box->high.x ? point.x : box->high.x, point.y > box->high.y ? point.y : box->high.y};
}

static inline struct box grid_vertices(const struct grid *grid)
{
    return (struct box){{0, 0}, {grid->side - 1, grid->side - 1}};
}

/* Edges are numbered in one run: [cells] eastward from each vertex, then [cells] northward. */
static inline int grid_edge(const struct grid *grid, int vertex, int direction)
{
    const int sign_mask = -(direction >= WEST); /* not a branch, since a worm's direction cannot be predicted */
    return vertex + (direction & 1) * grid->cells + ((grid_next(grid, vertex, direction) - vertex) & sign_mask);
}

/* Whether that direction runs along its edge or against it. */
static inline int direction_sign(int direction)
{
    return direction >= WEST ? -1 : 1;
}

#endif
