#include "model/measure.h"

#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/vertex.h"
#include "model/window.h"

/* Up to this height, and in the longest batch, the narrow sums of count_sites cannot overflow. */
enum { NARROW_HEIGHT = 255, BATCH_SITES = 4096, LONGEST_ROW = MODEL_MAX_SIZE + 3 * GRID_ROW_UNIT };

/* The sums of a pass over the lattice, and the largest height and step that it has met. */
struct pass {
    const struct model *model;
    struct site_sums *site_sums;
    int height, step;
};

void site_sums_add(struct site_sums *site_sums, int height, int64_t sites)
{
    site_sums->terms.covered += height != 0 ? sites : 0;
    site_sums->odd += height % 2 != 0 ? sites : 0;
    site_sums->not_thirds += height % 3 != 0 ? sites : 0;
    site_sums->not_fourths += height % 4 != 0 ? sites : 0;
    site_sums->heights += sites * height;
    site_sums->squares += sites * height * height;
}

void bulk_sums_add(struct bulk_sums *bulk, int height, int64_t weight)
{
    bulk->all += weight;
    bulk->covered += height != 0 ? weight : 0;
    bulk->odd += height % 2 != 0 ? weight : 0;
    bulk->heights += weight * height;
}

static ALWAYS_INLINE int16_t magnitude(int16_t value)
{
    return (int16_t)(value < 0 ? -value : value);
}

/* Tells the compiler that a loop over a row needs no scalar ending. */
static ALWAYS_INLINE int row_length(const struct grid *grid)
{
    return grid->stride & -GRID_ROW_UNIT;
}

/* site_sums_add for many sites, in 16-bit lanes. */
static ALWAYS_INLINE void count_sites(struct pass *pass, const int16_t *row, int length)
{
    const uint16_t inverse_of_3 = 0xaaab; /* maps the multiples of 3 onto the lowest third of 16 bits */
    uint16_t covered = 0, odd = 0, not_thirds = 0, not_fourths = 0;
    int16_t highest = 0;
    int32_t heights = 0;
    uint32_t squares = 0;
    for (int x = 0; x < length; x++) {
        const int16_t size = magnitude(row[x]);
        highest = (int16_t)(size > highest ? size : highest);
        covered = (uint16_t)(covered + (size != 0));
        odd = (uint16_t)(odd + (size & 1));
        not_thirds = (uint16_t)(not_thirds + ((uint16_t)((uint16_t)size * (unsigned)inverse_of_3) > UINT16_MAX / 3));
        not_fourths = (uint16_t)(not_fourths + ((size & 3) != 0));
        heights += row[x];
        squares += (uint32_t)(row[x] * row[x]);
    }
    struct site_sums *site_sums = pass->site_sums;
    if (highest > pass->height) pass->height = highest;
    if (highest > NARROW_HEIGHT) {
        for (int x = 0; x < length; x++) site_sums_add(site_sums, row[x], 1);
        return;
    }
    site_sums->terms.covered += covered;
    site_sums->odd += odd;
    site_sums->not_thirds += not_thirds;
    site_sums->not_fourths += not_fourths;
    site_sums->heights += heights;
    site_sums->squares += squares;
}

/* NOLINTBEGIN(clang-analyzer-core.*): it takes a batch to have sites but no rows, and so no weights */
/* bulk_sums_add for many sites, as dot products of 16-bit lanes. It follows count_sites, which finds the height. */
static ALWAYS_INLINE void count_bulk(struct pass *pass, const int16_t *row, const int16_t *weights, int length)
{
    struct bulk_sums *bulk = &pass->site_sums->bulk;
    if ((int64_t)pass->height * length > INT32_MAX / WINDOW_PEAK) {
        for (int x = 0; x < length; x++) bulk_sums_add(bulk, row[x], weights[x]);
        return;
    }
    /* A compiler that knows a factor to be 0 or 1 makes slower code than the processor's dot product. */
    const volatile int16_t unknown_one = 1;
    const int16_t one = unknown_one;
    int32_t all = 0, covered = 0, odd = 0, heights = 0;
    for (int x = 0; x < length; x++) {
        all += weights[x] * one;
        covered += (int16_t)(weights[x] & -(row[x] != 0)) * one;
        odd += weights[x] * (int16_t)(row[x] & one);
        heights += weights[x] * row[x];
    }
    bulk->all += all;
    bulk->covered += covered;
    bulk->odd += odd;
    bulk->heights += heights;
}
/* NOLINTEND(clang-analyzer-core.*) */

/* The steps between rows of heights and the same rows shifted. */
static ALWAYS_INLINE void count_steps(struct pass *pass, const int16_t *row, const int16_t *beside, int length)
{
    uint16_t present = 0;
    int16_t largest = 0;
    uint32_t total = 0, squares = 0;
    for (int x = 0; x < length; x++) {
        const int16_t step = magnitude((int16_t)(row[x] - beside[x]));
        largest = (int16_t)(step > largest ? step : largest);
        present = (uint16_t)(present + (step != 0));
        total += (uint16_t)step;
        squares += (uint32_t)(step * step);
    }
    if (largest > pass->step) pass->step = largest;
    pass->site_sums->terms.length += total;
    pass->site_sums->terms.excess += pass->model->steps == STEPS_QUADRATIC ? (squares - total) / 2 : total - present;
}

static ALWAYS_INLINE int16_t higher(int16_t a, int16_t b)
{
    return (int16_t)(a > b ? a : b);
}

static ALWAYS_INLINE int16_t lower(int16_t a, int16_t b)
{
    return (int16_t)(a < b ? a : b);
}

/* With no corrals no piece of a level has a hole, so Euler's formula counts the pieces. Reading the rows in order, one
 * begins at each level of a site that the three earlier sites at its corner do not reach. Two become one at each level
 * that the sites to the west and south have and the one between them lacks; on the honeycomb they meet only through
 * the site itself. */
static ALWAYS_INLINE void count_loops(struct pass *pass, const int16_t *row, const int16_t *below, int length,
                                      bool has_diagonals)
{
    int32_t loops = 0;
    for (int x = 0; x < length; x++) {
        const int16_t west = row[x - 1], south = below[x], between = below[x - 1];
        const int16_t earlier = higher(higher(west, south), between), both = lower(west, south);
        const int16_t met = (int16_t)(has_diagonals ? lower(both, row[x]) : both);
        loops += (int16_t)(higher(row[x], earlier) - earlier - higher(met, between) + between);
    }
    pass->site_sums->loops += loops;
}

/* What the lattice of the loops decides: their number, and the honeycomb's diagonal steps. */
static ALWAYS_INLINE void count_corners(struct pass *pass, const struct grid *grid, const int16_t *row,
                                        const int16_t *below, int length)
{
    if (grid->has_diagonals) {
        count_loops(pass, row, below, length, true);
        count_steps(pass, row, below - 1, length);
    } else {
        count_loops(pass, row, below, length, false);
    }
}

/* Rows are counted several at a time, since adding up the lanes takes as long as a short row. */
static ALWAYS_INLINE int rows_in_batch(const struct grid *grid)
{
    return 1 + BATCH_SITES / grid->stride;
}

static ALWAYS_INLINE void pass_flows(struct pass *pass, const struct grid *grid, const int8_t *flows)
{
    /* A batch of rows, after the row below it and a margin. */
    _Alignas(64) int16_t running[LONGEST_ROW], rows[GRID_ROW_UNIT + 2 * LONGEST_ROW + BATCH_SITES];
    _Alignas(64) int16_t window[LONGEST_ROW], weights[LONGEST_ROW + BATCH_SITES];
    const int length = row_length(grid), middle = grid->size / 2;
    int16_t *below = rows + GRID_ROW_UNIT, *batch = below + length;
    below[-1] = 0;
    if (WINDOW_IS_MEASURED) window_fill(window, grid->size, length);
    memset(running, 0, (size_t)length * sizeof *running);
    for (int y = 0; y <= grid->size && pass->height <= MODEL_MAX_HEIGHT;) {
        int filled = 0;
        memcpy(below, running, (size_t)length * sizeof *running);
        for (const int end = y + rows_in_batch(grid); y < end && y <= grid->size; y++, filled += length) {
            const int8_t *restrict east = flows + grid_at(grid, 0, y);
            for (int x = 0; x < length; x++) batch[filled + x] = running[x] = (int16_t)(running[x] + east[x]);
            if (WINDOW_IS_MEASURED) window_row(weights + filled, window, window[y], length);
            if (y == middle) pass->site_sums->centre = running[middle];
        }
        count_sites(pass, batch, filled & -GRID_ROW_UNIT);
        if (WINDOW_IS_MEASURED) count_bulk(pass, batch, weights, filled & -GRID_ROW_UNIT);
        count_corners(pass, grid, batch, below, filled & -GRID_ROW_UNIT);
    }
}
SIMD_VARIANTS(pass_flows, (struct pass * pass, const struct grid *grid, const int8_t *flows), (pass, grid, flows));

/* Over a run of vertices, the highest site at each, or at each half, above its north-east site. `south` has the flows
 * that come in from below. */
static ALWAYS_INLINE int64_t sum_tops(const int8_t *east, const int8_t *north, const int8_t *south, int length,
                                      bool has_diagonals)
{
    int32_t tops = 0;
    for (int x = 0; x < length; x++) {
        const int16_t both = higher(0, (int16_t)(south[x] - east[x]));
        const int16_t upper = higher(both, north[x]), lower_half = higher(both, (int16_t)-east[x]);
        tops += (int16_t)(has_diagonals ? upper + lower_half : higher(upper, lower_half));
    }
    return tops;
}

/* vertex_turning, added up over a torus. Its other terms add up to the length of all steps, and to the winding. A loop
 * that winds makes no net turn, and so is not counted. */
static ALWAYS_INLINE void count_torus_loops(struct site_sums *site_sums, const struct grid *grid, const int8_t *flows)
{
    int64_t tops = 0;
    for (int y = 0, rows = 1; y < grid->side; y += rows, rows = rows_in_batch(grid)) {
        const int first = grid_at(grid, 0, y),
                  length = (y + rows < grid->side ? rows : grid->side - y) * grid->stride & -GRID_ROW_UNIT;
        const int8_t *east = flows + first, *north = east + grid->cells, *south = flows + grid_edge(grid, first, SOUTH);
        tops += grid->has_diagonals ? sum_tops(east, north, south, length, true)
                                    : sum_tops(east, north, south, length, false);
    }
    const int64_t twist = (int64_t)grid->side * (site_sums->winding.x + site_sums->winding.y);
    site_sums->loops = tops + ((grid->has_diagonals ? 2 * twist : twist) - site_sums->terms.length) / 2;
}

/* The heights of a torus that does not wind. A first pass finds the lowest, and the second counts from there. */
static ALWAYS_INLINE void count_torus_sites(struct pass *pass, const struct grid *grid, const int8_t *flows)
{
    _Alignas(64) int16_t running[LONGEST_ROW], batch[LONGEST_ROW + BATCH_SITES];
    const int length = row_length(grid);
    const int8_t *first_row = flows + grid_at(grid, 0, 0);
    int16_t lowest = 0, highest = 0;
    memset(running, 0, (size_t)length * sizeof *running);
    /* The row below the first is the last. A column's heights wrap round only after they have been out of range. */
    for (int x = 0, height = 0; x < grid->size; x++, height -= first_row[grid->cells + x]) {
        if (abs(height) > MODEL_MAX_HEIGHT) highest = INT16_MAX;
        running[x] = (int16_t)(height - first_row[x]);
    }
    for (int y = 0; y < grid->size; y++) {
        const int8_t *restrict east = flows + grid_at(grid, 0, y);
        for (int x = 0; x < length; x++) {
            running[x] = (int16_t)(running[x] + east[x]);
            lowest = lower(lowest, running[x]);
            highest = higher(highest, running[x]);
        }
    }
    pass->height = highest - lowest;
    for (int x = 0; x < grid->size; x++) running[x] = (int16_t)(running[x] - lowest);
    for (int y = 0; y < grid->size && pass->height <= MODEL_MAX_HEIGHT;) {
        int filled = 0;
        for (const int end = y + rows_in_batch(grid); y < end && y < grid->size; y++, filled += length) {
            const int8_t *restrict east = flows + grid_at(grid, 0, y);
            for (int x = 0; x < length; x++) batch[filled + x] = running[x] = (int16_t)(running[x] + east[x]);
        }
        count_sites(pass, batch, filled & -GRID_ROW_UNIT);
    }
}

static ALWAYS_INLINE void pass_torus(struct pass *pass, const struct grid *grid, const int8_t *flows)
{
    struct site_sums *site_sums = pass->site_sums;
    if (model_has(pass->model, HAS_LOOPS)) count_torus_loops(site_sums, grid, flows);
    if (same_point(site_sums->winding, (struct point){0})) count_torus_sites(pass, grid, flows);
}
SIMD_VARIANTS(pass_torus, (struct pass * pass, const struct grid *grid, const int8_t *flows), (pass, grid, flows));

bool measure_flows(struct site_sums *site_sums, const struct model *model, const struct grid *grid, const int8_t *flows,
                   struct energy_terms steps, enum simd simd, struct error *error)
{
    struct pass pass = {.model = model, .site_sums = site_sums};
    *site_sums = (struct site_sums){.terms = {.length = steps.length, .excess = steps.excess}};
    if (grid->is_periodic) {
        site_sums->winding = surface_winding(grid, flows);
        energy_terms_add(&site_sums->terms, vertex_diagonal_terms(model, grid, flows, simd));
    }
    (grid->is_periodic ? pass_torus_with : pass_flows_with)[simd](&pass, grid, flows);
    return pass.height <= MODEL_MAX_HEIGHT || surface_outgrown(error);
}

static ALWAYS_INLINE void pass_heights(struct pass *pass, const struct grid *grid, const int16_t *heights)
{
    int16_t window[LONGEST_ROW], weights[LONGEST_ROW + BATCH_SITES];
    if (WINDOW_IS_MEASURED) window_fill(window, grid->size, row_length(grid));
    for (int y = 0; y <= grid->size; y += rows_in_batch(grid)) {
        const int rows = grid->size + 1 - y < rows_in_batch(grid) ? grid->size + 1 - y : rows_in_batch(grid);
        const int length = rows * grid->stride & -GRID_ROW_UNIT;
        const int16_t *batch = heights + grid_at(grid, 0, y);
        for (int i = 0; WINDOW_IS_MEASURED && i < rows; i++)
            window_row(weights + (ptrdiff_t)i * grid->stride, window, window[y + i], row_length(grid));
        count_sites(pass, batch, length);
        if (WINDOW_IS_MEASURED) count_bulk(pass, batch, weights, length);
        count_steps(pass, batch, batch - 1, length);
        count_steps(pass, batch, batch - grid->stride, length);
        count_corners(pass, grid, batch, batch - grid->stride, length);
    }
}
SIMD_VARIANTS(pass_heights, (struct pass * pass, const struct grid *grid, const int16_t *heights),
              (pass, grid, heights));

bool measure_heights(struct site_sums *site_sums, const struct model *model, const struct grid *grid,
                     const int16_t *heights, enum simd simd, struct error *error)
{
    struct pass pass = {.model = model, .site_sums = site_sums};
    *site_sums = (struct site_sums){.centre = heights[grid_at(grid, grid->size / 2, grid->size / 2)]};
    pass_heights_with[simd](&pass, grid, heights);
    return (pass.height <= MODEL_MAX_HEIGHT && pass.step <= MODEL_MAX_STEP) || surface_outgrown(error);
}
