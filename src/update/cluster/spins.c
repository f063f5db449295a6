/* Clusters by flooding: bit operations spread the wet sites within a tile, and a queue holds the tiles to revisit. */
#include "update/cluster/spins.h"

#include <string.h>

#include "base/random_lanes.h"
#include "model/window.h"

enum { PLANES = 5 };

static int width_of(int size)
{
    return (size + 7) / 8 + 2;
}

/* With room for random_lanes_masks to write whole groups. */
static int tiles_of(int size)
{
    const int unit = 2 * RANDOM_LANES, width = width_of(size);
    return (width * width + unit - 1) / unit * unit;
}

/* A power of two, and longer than it can get, since a flood writes a tile before it knows whether to keep it. */
static size_t queue_length(int size)
{
    size_t length = 1;
    while (length <= (size_t)tiles_of(size)) length *= 2;
    return length;
}

size_t tiling_plane_bytes(int size)
{
    return (size_t)tiles_of(size) * sizeof(uint64_t);
}

size_t tiling_bytes(int size)
{
    return PLANES * tiling_plane_bytes(size) + (size_t)width_of(size) * sizeof(struct tile_weights) + sizeof(int64_t) +
           queue_length(size) * sizeof(int32_t) + (size_t)tiles_of(size);
}

struct tiling tiling_in(int size, void *bytes)
{
    const int width = width_of(size);
    const size_t tiles = (size_t)tiles_of(size);
    uint64_t *planes = bytes;
    struct tile_weights *window = (void *)(planes + PLANES * tiles);
    int64_t *window_total = (void *)(window + width);
    int32_t *queue = (void *)(window_total + 1);
    return (struct tiling){.size = size,
                           .width = width,
                           .first = width,
                           .end = width * (width - 1),
                           .tiles = (int)tiles,
                           .inside = planes,
                           .east = planes + tiles,
                           .north = planes + 2 * tiles,
                           .wet = planes + 3 * tiles,
                           .spare = planes + 4 * tiles,
                           .window = window,
                           .window_total = window_total,
                           .queue = queue,
                           .queued = (uint8_t *)(queue + queue_length(size))};
}

void tiling_init(const struct tiling *tiling)
{
    for (int y = 0; y < tiling->size; y++)
        for (int x = 0; x < tiling->size; x++) tiling->inside[tiling_tile(tiling, x, y)] |= tile_bit(x, y);
    *tiling->window_total = tile_window_init(tiling->window, tiling->size);
}

static ALWAYS_INLINE void cut_bonds(const struct tiling *tiling, const uint64_t *restrict spins)
{
    const int width = tiling->width, end = tiling->end;
    uint64_t *restrict east = tiling->east, *restrict north = tiling->north;
    for (int t = 0; t < end; t++) {
        east[t] &= ~(spins[t] ^ tile_neighbours(spins + t, width, EAST));
        north[t] &= ~(spins[t] ^ tile_neighbours(spins + t, width, NORTH));
    }
}
SIMD_VARIANTS(cut_bonds, (const struct tiling *tiling, const uint64_t *spins), (tiling, spins));

void spins_cut_bonds(const struct tiling *tiling, const uint64_t *spins, enum simd simd)
{
    cut_bonds_with[simd](tiling, spins);
}

void spins_wet_frame(const struct tiling *tiling)
{
    for (int t = 0; t < tiling->tiles; t++) tiling->wet[t] = ~tiling->inside[t];
}

/* The sites of a tile that are wet, or bonded to a wet site. */
static ALWAYS_INLINE uint64_t reached(const uint64_t *wet, const uint64_t *east, const uint64_t *north, int width)
{
    return *wet | (tile_neighbours(wet, width, EAST) & *east) | (tile_neighbours(wet, width, NORTH) & *north) |
           (tile_neighbours(wet, width, WEST) & tile_neighbours(east, width, WEST)) |
           (tile_neighbours(wet, width, SOUTH) & tile_neighbours(north, width, SOUTH));
}

/* Tiles are filled four at a time, since nothing can predict when one is full, and a wrong guess costs much. */
enum { TILES_AT_ONCE = 4 };
typedef uint64_t four_tiles __attribute__((vector_size(TILES_AT_ONCE * sizeof(uint64_t))));

static ALWAYS_INLINE void fill_tiles(const struct tiling *tiling, const int t[TILES_AT_ONCE])
{
    const int width = tiling->width;
    const uint64_t *east = tiling->east, *north = tiling->north;
    uint64_t *wet = tiling->wet, seeds[TILES_AT_ONCE];
#pragma GCC unroll 4
    for (int i = 0; i < TILES_AT_ONCE; i++) seeds[i] = reached(wet + t[i], east + t[i], north + t[i], width);
    const four_tiles across = (four_tiles){east[t[0]], east[t[1]], east[t[2]], east[t[3]]} & ~TILE_EAST_COLUMN;
    const four_tiles up = {north[t[0]], north[t[1]], north[t[2]], north[t[3]]};
    four_tiles now = {seeds[0], seeds[1], seeds[2], seeds[3]}, fresh;
    do {
        const four_tiles before = now;
#pragma GCC unroll 2
        for (int pass = 0; pass < 2; pass++) {
            now |= (((now & across) + across) ^ across) | (now >> 1 & across); /* a carry runs along the bonds */
            now |= (now & up) << 8 | (now >> 8 & up);
        }
        fresh = now ^ before;
    } while (fresh[0] | fresh[1] | fresh[2] | fresh[3]);
#pragma GCC unroll 4
    for (int i = 0; i < TILES_AT_ONCE; i++) {
        wet[t[i]] = now[i];
        tiling->queued[t[i]] = 0;
    }
}

static ALWAYS_INLINE void flood(const struct tiling *shared)
{
    const struct tiling copy = *shared, *tiling = &copy; /* or each store to `queued` might change it */
    const int width = tiling->width;
    const uint64_t *east = tiling->east, *north = tiling->north, *wet = tiling->wet;
    int32_t *queue = tiling->queue;
    uint8_t *queued = tiling->queued;
    const size_t wrap = queue_length(tiling->size) - 1;
    size_t taken = 0, put = 0;
    for (int t = tiling->first; t < tiling->end; t++) {
        queued[t] = reached(wet + t, east + t, north + t, width) != wet[t];
        queue[put] = t;
        put += queued[t];
    }
    while (taken < put) {
        int tiles[TILES_AT_ONCE];
#pragma GCC unroll 4
        for (size_t i = 0; i < TILES_AT_ONCE; i++) tiles[i] = queue[(taken + i < put ? taken + i : taken) & wrap];
        taken = taken + TILES_AT_ONCE < put ? taken + TILES_AT_ONCE : put;
        fill_tiles(tiling, tiles);
        for (int i = 0; i < TILES_AT_ONCE; i++) {
            const int t = tiles[i], beside[DIRECTIONS] = {t + 1, t + width, t - 1, t - width};
            const uint64_t now = wet[t];
            const uint64_t spilt[DIRECTIONS] = {(now & east[t] & TILE_EAST_COLUMN) >> 7, (now & north[t]) >> 56,
                                                (now & TILE_WEST_COLUMN) << 7 & east[t - 1],
                                                now << 56 & north[t - width]};
#pragma GCC unroll 4
            for (int d = 0; d < DIRECTIONS; d++) {
                const uint8_t fresh = ((spilt[d] & ~wet[beside[d]]) != 0) & !queued[beside[d]];
                queue[put & wrap] = beside[d];
                queued[beside[d]] |= fresh;
                put += fresh;
            }
        }
    }
}
SIMD_VARIANTS(flood, (const struct tiling *tiling), (tiling));

void spins_flood(const struct tiling *tiling, enum simd simd)
{
    flood_with[simd](tiling);
}

static ALWAYS_INLINE void count_clear(const struct tiling *tiling, const uint64_t *plane, int64_t *clear)
{
    int64_t count = 0;
    for (int t = 0; t < tiling->end; t++) count += __builtin_popcountll(~plane[t]);
    *clear = count;
}
SIMD_VARIANTS(count_clear, (const struct tiling *tiling, const uint64_t *plane, int64_t *clear),
              (tiling, plane, clear));

/* Wets every neighbour of a wet site, across bonds or not. */
static ALWAYS_INLINE void overflow(const struct tiling *tiling)
{
    const int width = tiling->width, first = tiling->first, end = tiling->end;
    uint64_t *restrict wet = tiling->wet, *restrict wider = tiling->spare;
    for (int t = first; t < end; t++)
        wider[t] = wet[t] | tile_neighbours(wet + t, width, EAST) | tile_neighbours(wet + t, width, NORTH) |
                   tile_neighbours(wet + t, width, WEST) | tile_neighbours(wet + t, width, SOUTH);
    memcpy(wet + first, wider + first, (size_t)(end - first) * sizeof *wider);
}
SIMD_VARIANTS(overflow, (const struct tiling *tiling), (tiling));

/* The pieces of the dry sites, as in measure.c: the corners that open one, less those where two meet. */
static ALWAYS_INLINE void count_pieces(const struct tiling *tiling, int64_t *pieces)
{
    const int width = tiling->width, first = tiling->first, end = tiling->end;
    const uint64_t *restrict wet = tiling->wet;
    uint64_t *restrict west = tiling->spare;
    int64_t count = 0;
    for (int t = 0; t < first; t++) west[t] = UINT64_MAX;
    for (int t = first; t < end; t++) west[t] = tile_neighbours(wet + t, width, WEST);
    for (int t = first; t < end; t++) {
        const uint64_t south = tile_neighbours(wet + t, width, SOUTH),
                       south_west = tile_neighbours(west + t, width, SOUTH);
        count += __builtin_popcountll(~wet[t] & west[t] & south & south_west) -
                 __builtin_popcountll(~west[t] & ~south & south_west);
    }
    *pieces += count;
}
SIMD_VARIANTS(count_pieces, (const struct tiling *tiling, int64_t *pieces), (tiling, pieces));

static void raise_dry_sites(const struct tiling *tiling, int16_t *heights)
{
    const struct grid grid = grid_of(&(struct model){.size = tiling->size});
    for (int t = tiling->first; t < tiling->end; t++)
        for (uint64_t dry = ~tiling->wet[t]; dry; dry &= dry - 1) {
            const int bit = __builtin_ctzll(dry);
            heights[grid_at(&grid, (t % tiling->width - 1) * 8 + bit % 8, (t / tiling->width - 1) * 8 + bit / 8)]++;
        }
}

static struct clear_sites find_dry_sites(const struct tiling *tiling, enum simd simd)
{
    if (WINDOW_IS_MEASURED) return tile_window_weigh_clear(tiling->window, tiling->width, tiling->wet, simd);
    struct clear_sites dry = {0};
    count_clear_with[simd](tiling, tiling->wet, &dry.count);
    return dry;
}

void spins_measure(const struct tiling *tiling, const uint64_t *spins, enum simd simd, struct site_sums *site_sums,
                   int16_t *heights)
{
    const int middle = tiling->size / 2;
    struct clear_sites dry = {(int64_t)tiling->size * tiling->size, *tiling->window_total};
    int64_t cut_east, cut_north;
    memset(tiling->east, 0xff, tiling_plane_bytes(tiling->size));
    memset(tiling->north, 0xff, tiling_plane_bytes(tiling->size));
    spins_cut_bonds(tiling, spins, simd);
    count_clear_with[simd](tiling, tiling->east, &cut_east);
    count_clear_with[simd](tiling, tiling->north, &cut_north);
    *site_sums = (struct site_sums){.terms.length = cut_east + cut_north};
    spins_wet_frame(tiling);
    for (int height = 0;; height++) {
        const struct clear_sites before = dry;
        spins_flood(tiling, simd);
        dry = find_dry_sites(tiling, simd);
        site_sums_add(site_sums, height, before.count - dry.count);
        bulk_sums_add(&site_sums->bulk, height, before.weight - dry.weight);
        if (dry.count == 0) return;
        site_sums->centre += !(tiling->wet[tiling_tile(tiling, middle, middle)] & tile_bit(middle, middle));
        count_pieces_with[simd](tiling, &site_sums->loops);
        if (heights) raise_dry_sites(tiling, heights);
        overflow_with[simd](tiling);
    }
}
