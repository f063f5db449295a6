/* Conversions between cells and flows, in loops that the compiler turns into vector code. */
#include "update/lanes/cells.h"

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
    for (int y = 0; y <= grid.size && *fits; y += BAND_ROWS, cells += cells_in_band(&grid)) {
        const struct band band = band_at(&grid, y);
        for (ptrdiff_t x = 0; x < band.length; x++) {
#pragma GCC unroll 4
            for (int r = 0; r < BAND_ROWS; r++)
                cells[BAND_ROWS * x + r] = cell_at(east, north, band.row[r] + x, grid.stride);
        }
    }
}
SIMD_VARIANTS(pack, (uint16_t *restrict cells, const struct grid *grid, const int8_t *restrict flows, bool *fits),
              (cells, grid, flows, fits));

bool cells_from_arrows(uint16_t *cells, const struct arrows *arrows, enum simd simd)
{
    bool fits;
    pack_with[simd](cells, &arrows->grid, arrows->flows, &fits);
    return fits;
}

/* The flows in one direction, east or north, of the four rows of a band. */
static ALWAYS_INLINE void unpack_band(const uint16_t *restrict cells, int length, int direction, int8_t *restrict first,
                                      int8_t *restrict second, int8_t *restrict third, int8_t *restrict fourth)
{
    for (ptrdiff_t x = 0; x < length; x++) {
        first[x] = (int8_t)cell_flow(cells[BAND_ROWS * x], direction);
        second[x] = (int8_t)cell_flow(cells[BAND_ROWS * x + 1], direction);
        third[x] = (int8_t)cell_flow(cells[BAND_ROWS * x + 2], direction);
        fourth[x] = (int8_t)cell_flow(cells[BAND_ROWS * x + 3], direction);
    }
}

static ALWAYS_INLINE uint16_t magnitude(int flow)
{
    const int16_t narrow = (int16_t)flow;
    return (uint16_t)(narrow < 0 ? -narrow : narrow);
}

/* Adds up the eastward and northward steps, in stretches short enough for sums of 16 bits. */
static ALWAYS_INLINE void add_terms(const uint16_t *cells, int count, struct energy_terms *terms)
{
    enum { STRETCH = 4096 };
    for (; count > 0; count -= STRETCH, cells += STRETCH) {
        uint16_t length = 0, present = 0;
        for (int i = 0; i < ((count < STRETCH ? count : STRETCH) & -BAND_ROWS * GRID_ROW_UNIT); i++) {
            const uint16_t east = magnitude(cell_flow(cells[i], EAST)), north = magnitude(cell_flow(cells[i], NORTH));
            length = (uint16_t)(length + east + north);
            present = (uint16_t)(present + (east != 0) + (north != 0));
        }
        terms->length += length;
        terms->excess += length - present;
    }
}

static ALWAYS_INLINE void unpack(const uint16_t *cells, const struct grid *shape, int8_t *east, int8_t *north,
                                 struct energy_terms *terms)
{
    const struct grid grid = *shape;
    add_terms(cells, (int)cells_in_surface(&grid), terms);
    for (int y = 0; y <= grid.size; y += BAND_ROWS, cells += cells_in_band(&grid)) {
        const struct band band = band_at(&grid, y);
        const int *row = band.row;
        unpack_band(cells, band.length, EAST, east + row[0], east + row[1], east + row[2], east + row[3]);
        if (north)
            unpack_band(cells, band.length, NORTH, north + row[0], north + row[1], north + row[2], north + row[3]);
    }
}
SIMD_VARIANTS(unpack,
              (const uint16_t *cells, const struct grid *grid, int8_t *east, int8_t *north, struct energy_terms *terms),
              (cells, grid, east, north, terms));

struct energy_terms cells_to_arrows(const uint16_t *cells, const struct arrows *arrows, enum simd simd)
{
    struct energy_terms terms = {0};
    unpack_with[simd](cells, &arrows->grid, arrows->flows, arrows->flows + arrows->grid.cells, &terms);
    arrows_derive_all_kinds(arrows, simd);
    return terms;
}

struct energy_terms cells_to_east(const uint16_t *cells, const struct grid *grid, int8_t *east, enum simd simd)
{
    struct energy_terms terms = {0};
    unpack_with[simd](cells, grid, east, NULL, &terms);
    return terms;
}
