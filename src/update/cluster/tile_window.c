/* A vector holds a tile four times, so it has four 16-bit lanes for each pair of rows. Each of these picks the weight
 * of one site at a time. */
#include "update/cluster/tile_window.h"

#include <stddef.h>
#include <string.h>

#include "model/model.h"
#include "model/window.h"

typedef uint16_t lanes_16 __attribute__((vector_size(32)));
typedef int16_t signed_lanes_16 __attribute__((vector_size(32)));
typedef uint32_t lanes_32 __attribute__((vector_size(32)));
typedef uint64_t lanes_64 __attribute__((vector_size(32)));

_Static_assert(UINT32_MAX / WINDOW_PEAK >= MODEL_MAX_SIZE, "the weight of a row must fit 32 bits");

static int64_t site_weight(const struct tile_weights *column, int site)
{
    return column->of[7 - site][0];
}

int64_t tile_window_init(struct tile_weights *columns, int size)
{
    int16_t weights[MODEL_MAX_SIZE];
    int64_t row = 0;
    window_fill(weights, size, size);
    for (int x = 0; x < size; x++) {
        for (int i = 0; i < 4; i++) columns[x / 8 + 1].of[7 - x % 8][i] = (uint16_t)weights[x];
        row += weights[x];
    }
    return row * row;
}

/* Two 16-bit lanes are added up as one of 32 bits. The upper is also added up alone, which later gives the lower. */
struct row_sums {
    lanes_32 both, upper;
};

/* Adds the rows 0, 2, 4 and 6 of a tile, or with `odd` the others. */
static ALWAYS_INLINE void add_rows(struct row_sums *sums, uint64_t tile, const struct tile_weights *column, int odd)
{
    const lanes_16 to_sign_bit = {1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8};
    const lanes_16 bits = (lanes_16)((lanes_64){0} + tile);
    lanes_16 sum = {0}; /* of two weights, which fits */
#pragma GCC unroll 2
    for (int site = 0; site < 8; site += 4) {
        lanes_16 weights;
        memcpy(&weights, column->of[site], sizeof weights);
        const signed_lanes_16 signs = (signed_lanes_16)(bits * (to_sign_bit << (site + (odd ? 0 : 8))));
        sum += weights & ~(lanes_16)(signs >> 15);
    }
    sums->both += (lanes_32)sum;
    sums->upper += (lanes_32)sum >> 16;
}

/* Multiplies each of those four rows by its own weight. */
static ALWAYS_INLINE int64_t weigh_rows(const struct row_sums *sums, const struct tile_weights *rows, int odd)
{
    const lanes_64 lower = (lanes_64)(sums->both - (sums->upper << 16)), upper = (lanes_64)sums->upper;
    const uint64_t first = lower[0] + lower[1] + lower[2] + lower[3],
                   second = upper[0] + upper[1] + upper[2] + upper[3];
    return (uint32_t)first * site_weight(rows, odd) + (uint32_t)second * site_weight(rows, odd + 2) +
           (uint32_t)(first >> 32) * site_weight(rows, odd + 4) + (uint32_t)(second >> 32) * site_weight(rows, odd + 6);
}

static ALWAYS_INLINE void weigh_clear(const struct tile_weights *columns, int width, const uint64_t *plane,
                                      struct clear_sites *clear)
{
    int64_t count = 0, weight = 0;
    for (int y = 1; y < width - 1; y++) {
        const uint64_t *tiles = plane + (ptrdiff_t)y * width;
        uint64_t all_set = UINT64_MAX;
        for (int x = 1; x < width - 1; x++) all_set &= tiles[x];
        if (all_set == UINT64_MAX) continue;
        struct row_sums even = {0}, odd = {0};
        for (int x = 1; x < width - 1; x++) {
            count += __builtin_popcountll(~tiles[x]); /* beside the vectors, this is all but free */
            add_rows(&even, tiles[x], &columns[x], 0);
            add_rows(&odd, tiles[x], &columns[x], 1);
        }
        weight += weigh_rows(&even, &columns[y], 0) + weigh_rows(&odd, &columns[y], 1);
    }
    *clear = (struct clear_sites){count, weight};
}
SIMD_VARIANTS(weigh_clear,
              (const struct tile_weights *columns, int width, const uint64_t *plane, struct clear_sites *clear),
              (columns, width, plane, clear));

struct clear_sites tile_window_weigh_clear(const struct tile_weights *columns, int width, const uint64_t *plane,
                                           enum simd simd)
{
    struct clear_sites clear;
    weigh_clear_with[simd](columns, width, plane, &clear);
    return clear;
}
