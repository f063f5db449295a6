/* A cache for corral walks, which follow the same long loops again and again. A long walk notes where it left each
 * square tile of vertices and how it turned there: a hop. The note holds until an arrow in the tile changes. */
#ifndef TERRACE_UPDATE_WORM_WALK_CACHE_H
#define TERRACE_UPDATE_WORM_WALK_CACHE_H

#include "update/worm/corral.h"

enum { WALK_CACHE_SIDE = 16 };

/* A gate is a way into a tile: (tile * 4 + heading) * SIDE + the place along that side. */
struct walk_cache {
    const struct corral_search *search;
    const uint8_t *kinds;
    struct grid grid;
    uint32_t width;    /* tiles in a row */
    uint32_t *tile_of; /* by vertex / SIDE */
    uint64_t *known;   /* per tile, a bit for each gate whose hop holds */
    int32_t *hops;     /* per gate, the distance to the next gate and the turns on the way */
};

size_t walk_cache_bytes(const struct grid *grid);

/* Starts with no notes. */
struct walk_cache walk_cache_in(void *bytes, const struct corral_search *search, const struct arrows *arrows);

/* To be called for each vertex whose arrows change, before the next search from any other vertex. */
static ALWAYS_INLINE void walk_cache_forget(const struct walk_cache *cache, size_t vertex)
{
    cache->known[cache->tile_of[vertex / WALK_CACHE_SIDE]] = 0;
}

/* Takes a walk up to the head at u, if it is not there yet. One that never gets there is CYCLE_HARMLESS. */
enum cycle walk_cache_finish_walk(const struct walk_cache *cache, struct corral_walker walker, ptrdiff_t u);

#endif
