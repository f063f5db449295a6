#include "update/worm/walk_cache.h"

#include <stdlib.h>
#include <string.h>

enum {
    GATES = DIRECTIONS * WALK_CACHE_SIDE,
    TILE_EDGES = 2 * WALK_CACHE_SIDE * WALK_CACHE_SIDE, /* a longer walk in one tile has repeated an edge */
    TURN_RANGE = 4 * TILE_EDGES                         /* a hop is distance * TURN_RANGE + TURN_RANGE / 2 + turns */
};

static const uint32_t NO_GATE = UINT32_MAX;

static size_t width_of(const struct grid *grid)
{
    return (size_t)grid->size / WALK_CACHE_SIDE + 1;
}

size_t walk_cache_bytes(const struct grid *grid)
{
    return width_of(grid) * width_of(grid) * (sizeof(uint64_t) + GATES * sizeof(int32_t)) +
           (size_t)grid->cells / WALK_CACHE_SIDE * sizeof(uint32_t);
}

struct walk_cache walk_cache_in(void *bytes, const struct corral_search *search, const struct arrows *arrows)
{
    const struct grid *grid = &arrows->grid;
    const size_t width = width_of(grid);
    uint64_t *known = memset(bytes, 0, width * width * sizeof *known);
    int32_t *hops = (int32_t *)(known + width * width);
    uint32_t *tile_of = (uint32_t *)(hops + width * width * GATES);
    for (int y = 0; y <= grid->size; y++)
        for (size_t column = 0, first = (size_t)grid_at(grid, 0, y) / WALK_CACHE_SIDE; column < width; column++)
            tile_of[first + column] = (uint32_t)((size_t)y / WALK_CACHE_SIDE * width + column);
    return (struct walk_cache){search, arrows->kinds, *grid, (uint32_t)width, tile_of, known, hops};
}

static uint32_t tile_at(const struct walk_cache *cache, ptrdiff_t vertex)
{
    return cache->tile_of[(size_t)vertex / WALK_CACHE_SIDE];
}

static uint32_t gate_behind(const struct walk_cache *cache, const struct corral_walker *walker)
{
    const uint32_t heading = (uint32_t)walker->heading, y = (uint32_t)grid_point(&cache->grid, (int)walker->at).y;
    const uint32_t along = (heading & 1 ? (uint32_t)walker->at : y) % WALK_CACHE_SIDE; /* rows are whole tiles long */
    return tile_at(cache, walker->at) * GATES + heading * WALK_CACHE_SIDE + along;
}

/* Puts the walker just inside the gate. */
static void enter_by(const struct walk_cache *cache, uint32_t gate, struct corral_walker *walker)
{
    const uint32_t tile = gate / GATES, heading = gate % GATES / WALK_CACHE_SIDE;
    const uint32_t along = gate % WALK_CACHE_SIDE, side = (heading >> 1) * (WALK_CACHE_SIDE - 1);
    const uint32_t x = heading & 1 ? along : side, y = heading & 1 ? side : along;
    const struct point at = {(int)(tile % cache->width * WALK_CACHE_SIDE + x),
                             (int)(tile / cache->width * WALK_CACHE_SIDE + y)};
    /* Over a seam, the last tile is entered where the lattice ends. */
    const int last = cache->grid.side - 1;
    walker->at = grid_at(&cache->grid, at.x < last ? at.x : last, at.y < last ? at.y : last);
    walker->heading = heading;
}

static ALWAYS_INLINE void leave_margin(const struct walk_cache *cache, struct corral_walker *walker)
{
    if (RARELY(cache->kinds[walker->at] == VERTEX_OUTSIDE))
        corral_walk(walker, cache->search->turns[WORM_HEAD], cache->kinds);
}

/* Walks to the next gate and returns it; or NO_GATE, on reaching u or going round and round. */
static ALWAYS_INLINE uint32_t cross_tile(const struct walk_cache *cache, struct corral_walker *walker, ptrdiff_t u)
{
    const uint32_t tile = tile_at(cache, walker->at);
    int left = TILE_EDGES;
    do {
        corral_walk(walker, cache->search->turns[WORM_HEAD], cache->kinds);
        leave_margin(cache, walker);
    } while (tile_at(cache, walker->at) == tile && walker->at != u && --left);
    return walker->at != u && left ? gate_behind(cache, walker) : NO_GATE;
}

enum cycle walk_cache_finish_walk(const struct walk_cache *cache, struct corral_walker walker, ptrdiff_t u)
{
    const uint32_t goal_tile = tile_at(cache, u);
    uint64_t *known = cache->known;
    struct repeats repeats = {0};
    known[goal_tile] = 0; /* and it stays so, or a hop could pass u */
    leave_margin(cache, &walker);
    uint32_t gate = walker.at == u ? NO_GATE : cross_tile(cache, &walker, u);
    while (gate != NO_GATE && !repeats_see(&repeats, gate + 1)) {
        const uint32_t tile = gate / GATES;
        const uint64_t bit = (uint64_t)1 << gate % GATES;
        if (known[tile] & bit) {
            const int32_t hop = cache->hops[gate];
            walker.turns += (hop & (TURN_RANGE - 1)) - TURN_RANGE / 2;
            gate += (uint32_t)(hop >> __builtin_ctz(TURN_RANGE));
            continue;
        }
        const int turns = walker.turns;
        enter_by(cache, gate, &walker);
        if (walker.at == u) break;
        const uint32_t next = cross_tile(cache, &walker, u);
        /* Over a seam of a huge lattice, the distance may not fit. */
        if (next != NO_GATE && tile != goal_tile && abs((int32_t)(next - gate)) < INT32_MAX / TURN_RANGE) {
            cache->hops[gate] = (int32_t)(next - gate) * TURN_RANGE + TURN_RANGE / 2 + walker.turns - turns;
            known[tile] |= bit;
        }
        gate = next;
    }
    return walker.at == u ? cycle_of_turns(walker.turns) : CYCLE_HARMLESS;
}
