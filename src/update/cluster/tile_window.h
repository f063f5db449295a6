/* The window of model/window.h, summed over the clear bits of a plane of tiles. */
#ifndef TERRACE_UPDATE_CLUSTER_TILE_WINDOW_H
#define TERRACE_UPDATE_CLUSTER_TILE_WINDOW_H

#include <stdint.h>

#include "base/simd.h"

/* The weights of a column of tiles, from its last site to its first. Each is there four times, once for each 16 bits of
 * a tile. A row of tiles has the weights of the column of the same number. */
struct tile_weights {
    uint16_t of[8][4];
};

/* Fills the zeroed `columns`, whose first belongs to the ring of tiles around the lattice. Returns the weight of all
 * sites. */
int64_t tile_window_init(struct tile_weights *columns, int size);

struct clear_sites {
    int64_t count, weight;
};

/* The sites whose bits are 0. `width` counts the tiles in a row, with the ring. */
struct clear_sites tile_window_weigh_clear(const struct tile_weights *columns, int width, const uint64_t *plane,
                                           enum simd simd);

#endif
