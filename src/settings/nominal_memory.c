#include "settings/nominal_memory.h"

#include <math.h>

/* Beside a fixed part, a sampler has bytes for each cell of a padded lattice, or tiles of 8 x 8 spins. An update
 * without a row counts as the directed worm. */
static const struct footprint {
    int fixed, per_cell;
    bool has_tiles;
} FOOTPRINTS[UPDATE_COUNT] = {
    [UPDATE_DIRECTED] = {240, 4, false}, [UPDATE_WORM] = {9456, 4, false},       [UPDATE_WOLFF] = {208, 0, true},
    [UPDATE_LOCAL] = {217, 2, false},    [UPDATE_SUBSTRATE] = {56584, 5, false},
};

static double cells(int size)
{
    const int row = (size + 2 + 31) / 32 * 32;
    return (double)(row % 256 ? row : row + 32) * (size + 5);
}

/* The tiles, a weight for each row of them, and a queue whose length is a power of two. */
static double bytes_of_tiles(int size)
{
    const int width = (size + 7) / 8 + 2, tiles = (width * width + 15) / 16 * 16;
    return 49.0 * tiles + 64.0 * width + ldexp(4, ilogb(tiles) + 1);
}

double nominal_sampler_bytes(int size, enum update update)
{
    const struct footprint *row = &FOOTPRINTS[FOOTPRINTS[update].fixed ? update : UPDATE_DIRECTED];
    return row->fixed + (row->has_tiles ? bytes_of_tiles(size) : row->per_cell * cells(size));
}
