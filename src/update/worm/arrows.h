/* Flows, with a byte per vertex that sums up its four edges. That byte is all a worm or a corral walk has to read. */
#ifndef TERRACE_UPDATE_WORM_ARROWS_H
#define TERRACE_UPDATE_WORM_ARROWS_H

#include "model/vertex.h"

/* What the flow out of a vertex along one edge can be. Edge d has bits 2d and 2d + 1 of the vertex's byte. */
enum arrow { ARROW_NONE, ARROW_IN, ARROW_OUT, ARROW_IN_MANY };

enum {
    VERTEX_KINDS = 256,
    LOW_BIT_OF_EACH_ARROW = 0x55,
    VERTEX_OUTSIDE = 0xaa /* the margin's byte: four arrows out, which no real vertex has */
};

struct arrows {
    struct grid grid;
    int8_t *flows;
    uint8_t *kinds;
};

static inline size_t arrows_bytes(const struct grid *grid)
{
    return 3 * (size_t)grid->cells;
}

static inline struct arrows arrows_in(const struct grid *grid, void *bytes)
{
    return (struct arrows){*grid, bytes, (uint8_t *)bytes + 2 * (size_t)grid->cells};
}

static inline unsigned arrow_of_flow(int flow)
{
    return (unsigned)((flow < 0) | (flow > 0 || flow < -1) << 1);
}

/* The flow nearest to 0 that has this arrow. */
static inline int arrow_least_flow(unsigned arrow)
{
    return arrow == ARROW_OUT ? 1 : -(int)(arrow + 1) / 2;
}

static inline unsigned arrow_at(unsigned kinds, int direction)
{
    return kinds >> 2 * direction & 3;
}

/* The vertex with the least flows that has this byte. */
static inline struct vertex vertex_of_kinds(unsigned kinds)
{
    struct vertex vertex;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        vertex.out[direction] = arrow_least_flow(arrow_at(kinds, direction));
    return vertex;
}

static inline unsigned kinds_of_vertex(struct vertex vertex)
{
    unsigned kinds = 0;
    for (int direction = 0; direction < DIRECTIONS; direction++)
        kinds |= arrow_of_flow(vertex.out[direction]) << 2 * direction;
    return kinds;
}

static inline bool kinds_have_in(unsigned kinds)
{
    return kinds & LOW_BIT_OF_EACH_ARROW;
}

static inline bool kinds_have_out(unsigned kinds)
{
    return kinds >> 1 & ~kinds & LOW_BIT_OF_EACH_ARROW;
}

/* The bits of a vertex's byte that change when its flow along `direction` goes from `before` to `after`. */
static inline unsigned kinds_change(int direction, int before, int after)
{
    return (arrow_of_flow(before) ^ arrow_of_flow(after)) << 2 * direction;
}

static inline int arrows_flow(const struct arrows *arrows, int vertex, int direction)
{
    return surface_flow(&arrows->grid, arrows->flows, vertex, direction);
}

/* Sends one more unit of flow out of the vertex. */
static inline void arrows_push(const struct arrows *arrows, int vertex, int direction)
{
    const int flow = arrows_flow(arrows, vertex, direction);
    arrows->flows[grid_edge(&arrows->grid, vertex, direction)] = (int8_t)(direction_sign(direction) * (flow + 1));
    arrows->kinds[vertex] ^= (uint8_t)kinds_change(direction, flow, flow + 1);
    arrows->kinds[grid_next(&arrows->grid, vertex, direction)] ^=
        (uint8_t)kinds_change(direction ^ 2, -flow, -flow - 1);
}

/* What arrows_push does to the energy, on an edge that has this flow. */
struct energy_terms arrows_push_terms(enum step_law steps, int flow);

/* Makes a flat surface. */
void arrows_clear(const struct arrows *arrows);

/* In a frame, works out the bytes of the box's vertices from the flows. */
void arrows_derive_kinds(const struct arrows *arrows, struct box box);

/* The same for all vertices, on either boundary. */
void arrows_derive_all_kinds(const struct arrows *arrows, enum simd simd);

#endif
