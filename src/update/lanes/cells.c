/* Conversions between cells and flows. */
#include "update/lanes/cells.h"

#ifdef __x86_64__
#include <immintrin.h>
#else
#include <stdlib.h>
#endif

/* Where the rows of a band begin in the grid. The last band may reach past the lattice, into rows of the margin. */
struct band {
    int row[BAND_ROWS];
    int length;
};

static ALWAYS_INLINE struct band band_at(const struct grid *grid, int y)
{
    const int last = y + 3 <= grid->size + 2 ? y + 3 : -1;
    return (struct band){
        {grid_at(grid, 0, y), grid_at(grid, 0, y + 1), grid_at(grid, 0, y + 2), grid_at(grid, 0, last)},
        grid->stride & -GRID_ROW_UNIT};
}

static ALWAYS_INLINE uint8_t nibbles(int low, int high)
{
    return (uint8_t)((uint8_t)(low + CELL_NO_FLOW) + (uint8_t)((uint8_t)(high + CELL_NO_FLOW) << 4));
}

static ALWAYS_INLINE uint16_t cell_at(const int8_t *east, const int8_t *north, ptrdiff_t at, ptrdiff_t stride)
{
    return (uint16_t)(nibbles(east[at], north[at]) | nibbles(-east[at - 1], -north[at - stride]) << 8);
}

static ALWAYS_INLINE void pack(uint16_t *restrict cells, const struct grid *shape, const int8_t *restrict east,
                               bool *fits)
{
    const struct grid grid = *shape;
    const int8_t *north = east + grid.cells;
    uint8_t highest = 0;
    for (int edge = 0; edge < 2 * grid.cells; edge++) {
        const uint8_t shifted = (uint8_t)(east[edge] + CELL_LARGEST_FLOW);
        highest = shifted > highest ? shifted : highest;
    }
    *fits = highest <= 2 * CELL_LARGEST_FLOW;
    for (int y = 0; y < grid.side && *fits; y += BAND_ROWS, cells += cells_in_band(&grid)) {
        const struct band band = band_at(&grid, y);
        for (ptrdiff_t x = 0; x < band.length; x++) {
#pragma GCC unroll 4
            for (int r = 0; r < BAND_ROWS; r++)
                cells[BAND_ROWS * x + r] = cell_at(east, north, band.row[r] + x, grid.stride);
        }
        for (int at = BAND_ROWS * grid.side; at < cells_in_band(&grid); at++) cells[at] = CELL_MARGIN;
        for (int r = grid.side - y; r < BAND_ROWS; r++)
            for (int x = 0; x < grid.side; x++) cells[BAND_ROWS * x + r] = CELL_MARGIN;
    }
}
SIMD_VARIANTS(pack, (uint16_t *restrict cells, const struct grid *grid, const int8_t *restrict flows, bool *fits),
              (cells, grid, flows, fits));

bool cells_from_arrows(uint16_t *cells, const struct arrows *arrows, enum simd simd)
{
    const struct grid *grid = &arrows->grid;
    bool fits;
    pack_with[simd](cells, grid, arrows->flows, &fits);
    for (int i = 0; grid->is_periodic && fits && i < 2 * grid->side; i++) {
        const struct point at = grid_seam_vertex(i);
        const struct vertex vertex = vertex_at(grid, arrows->flows, grid_number(grid, at));
        cells[cell_index(grid, at.x, at.y)] = (uint16_t)(nibbles(vertex.out[EAST], vertex.out[NORTH]) |
                                                         nibbles(vertex.out[WEST], vertex.out[SOUTH]) << 8);
    }
    return fits;
}

#ifdef __x86_64__
/* The low bytes of 32 columns of a band, which hold the eastward and northward flows, row by row. */
SIMD_AVX2_TARGET static ALWAYS_INLINE void rows_of(const uint16_t *cells, __m256i rows[BAND_ROWS])
{
    const __m256i by_row =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
    const __m256i low_byte = _mm256_set1_epi16(0xff);
    __m256i parts[BAND_ROWS]; /* of 8 columns: in each half, a row of 4 in each 32 bits */
#pragma GCC unroll 4
    for (int i = 0; i < BAND_ROWS; i++, cells += 32) {
        const __m256i first = _mm256_loadu2_m128i((const __m128i *)cells + 2, (const __m128i *)cells);
        const __m256i second = _mm256_loadu2_m128i((const __m128i *)cells + 3, (const __m128i *)cells + 1);
        parts[i] = _mm256_shuffle_epi8(_mm256_packus_epi16(first & low_byte, second & low_byte), by_row);
    }
    const __m256i lower[2] = {_mm256_unpacklo_epi32(parts[0], parts[1]), _mm256_unpacklo_epi32(parts[2], parts[3])};
    const __m256i upper[2] = {_mm256_unpackhi_epi32(parts[0], parts[1]), _mm256_unpackhi_epi32(parts[2], parts[3])};
    const __m256i by_column = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    rows[0] = _mm256_permutevar8x32_epi32(_mm256_unpacklo_epi64(lower[0], lower[1]), by_column);
    rows[1] = _mm256_permutevar8x32_epi32(_mm256_unpackhi_epi64(lower[0], lower[1]), by_column);
    rows[2] = _mm256_permutevar8x32_epi32(_mm256_unpacklo_epi64(upper[0], upper[1]), by_column);
    rows[3] = _mm256_permutevar8x32_epi32(_mm256_unpackhi_epi64(upper[0], upper[1]), by_column);
}

/* By hand, since compilers make this ten times slower. `north` may be NULL. */
SIMD_AVX2_TARGET static struct energy_terms unpack(const uint16_t *cells, struct grid grid, int8_t *east, int8_t *north)
{
    const __m256i nibble = _mm256_set1_epi8(15), no_flow = _mm256_set1_epi8(CELL_NO_FLOW), one = _mm256_set1_epi8(1);
    const __m256i zero = _mm256_setzero_si256();
    __m256i length = zero, present = zero;
    for (int y = 0; y < grid.side; y += BAND_ROWS) {
        const struct band band = band_at(&grid, y);
        for (int x = 0; x < band.length; x += GRID_ROW_UNIT, cells += (ptrdiff_t)BAND_ROWS * GRID_ROW_UNIT) {
            __m256i rows[BAND_ROWS], sizes = zero, steps = zero;
            rows_of(cells, rows);
#pragma GCC unroll 8
            for (int i = 0; i < 2 * BAND_ROWS; i++) {
                const __m256i flows =
                    _mm256_sub_epi8((i % 2 ? _mm256_srli_epi16(rows[i / 2], 4) : rows[i / 2]) & nibble, no_flow);
                if (i % 2 == 0 || north)
                    _mm256_storeu_si256((__m256i *)((i % 2 ? north : east) + band.row[i / 2] + x), flows);
                sizes = _mm256_add_epi8(sizes, _mm256_abs_epi8(flows));
                steps = _mm256_add_epi8(steps, _mm256_min_epu8(flows, one));
            }
            length += _mm256_sad_epu8(sizes, zero);
            present += _mm256_sad_epu8(steps, zero);
        }
    }
    const int64_t total = length[0] + length[1] + length[2] + length[3];
    return (struct energy_terms){.length = total,
                                 .excess = total - (present[0] + present[1] + present[2] + present[3])};
}
#else
/* Other processors have no lanes, so nothing can call this. */
static struct energy_terms unpack(const uint16_t *cells, struct grid grid, int8_t *east, int8_t *north)
{
    (void)cells, (void)grid, (void)east, (void)north;
    abort();
}
#endif

struct energy_terms cells_to_arrows(const uint16_t *cells, const struct arrows *arrows, enum simd simd)
{
    const struct energy_terms terms = unpack(cells, arrows->grid, arrows->flows, arrows->flows + arrows->grid.cells);
    arrows_derive_all_kinds(arrows, simd);
    return terms;
}

struct energy_terms cells_to_defining_flows(const uint16_t *cells, const struct grid *grid, int8_t *flows)
{
    return unpack(cells, *grid, flows, surface_defining_flows(grid) > (size_t)grid->cells ? flows + grid->cells : NULL);
}
