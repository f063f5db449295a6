/* The Ising limit as bits: odd heights are set. A word is a tile of 8 x 8 sites, with site (x, y) at bit 8y + x.
 * A ring of tiles surrounds the lattice; it and the unused sites of the last tiles are the frame, whose bits are 0. */
#ifndef TERRACE_UPDATE_CLUSTER_SPINS_H
#define TERRACE_UPDATE_CLUSTER_SPINS_H

#include "model/measure.h"
#include "update/cluster/tile_window.h"

static const uint64_t TILE_WEST_COLUMN = 0x0101010101010101, TILE_EAST_COLUMN = 0x8080808080808080;

/* Planes of one word per tile that stay with a temperature. */
struct tiling {
    int size;
    int width;              /* tiles in a row, with the ring */
    int first, end;         /* a range of tiles that holds the lattice, and whose tiles all have four neighbours */
    int tiles;              /* words in a plane */
    uint64_t *inside;       /* sites of the lattice */
    uint64_t *east, *north; /* bonds from each site to that neighbour */
    uint64_t *wet;          /* sites that a flood has reached */
    uint64_t *spare;
    struct tile_weights *window; /* for each column of tiles */
    int64_t *window_total;
    int32_t *queue;
    uint8_t *queued;
};

size_t tiling_plane_bytes(int size);
size_t tiling_bytes(int size);
struct tiling tiling_in(int size, void *bytes);

/* Once, on zeroed bytes. */
void tiling_init(const struct tiling *tiling);

static inline int tiling_tile(const struct tiling *tiling, int x, int y)
{
    return (y / 8 + 1) * tiling->width + x / 8 + 1;
}

static inline uint64_t tile_bit(int x, int y)
{
    return (uint64_t)1 << (y % 8 * 8 + x % 8);
}

/* For each site of the tile, the bit of its neighbour in one direction. */
static ALWAYS_INLINE uint64_t tile_neighbours(const uint64_t *tile, int width, enum direction direction)
{
    switch (direction) {
    case EAST:
        return (*tile >> 1 & ~TILE_EAST_COLUMN) | (tile[1] << 7 & TILE_EAST_COLUMN);
    case WEST:
        return (*tile << 1 & ~TILE_WEST_COLUMN) | (tile[-1] >> 7 & TILE_WEST_COLUMN);
    case NORTH:
        return *tile >> 8 | tile[width] << 56;
    default:
        return *tile << 8 | tile[-width] >> 56;
    }
}

/* Removes the bonds between unequal spins. */
void spins_cut_bonds(const struct tiling *tiling, const uint64_t *spins, enum simd simd);

/* Wets the frame and nothing else. */
void spins_wet_frame(const struct tiling *tiling);

/* Wets all that bonds join to a wet site. */
void spins_flood(const struct tiling *tiling, enum simd simd);

/* The spin-to-height map: a site's height is the fewest contours that a path from the frame has to cross. Heights are
 * also written, on the grid, unless `heights` is NULL. Uses up the bonds. */
void spins_measure(const struct tiling *tiling, const uint64_t *spins, enum simd simd, struct site_sums *site_sums,
                   int16_t *heights);

#endif
