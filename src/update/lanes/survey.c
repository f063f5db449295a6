#include "update/lanes/survey.h"

#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/window.h"

/* Beyond so many passes over the levels, measure.c is faster. Heights wrap round in their bytes, but no step leads from
 * one that is counted to one that has. */
enum { WIDEST_VECTOR = 64, MOST_PASSES = 8 };

static size_t plane_bytes(const struct grid *grid)
{
    const int columns = WIDEST_VECTOR / BAND_ROWS;
    return (size_t)WIDEST_VECTOR * (size_t)((grid->side + columns - 1) / columns) *
           (size_t)(grid->side / BAND_ROWS + 2);
}

size_t survey_memory(const struct grid *grid)
{
    return 3 * plane_bytes(grid);
}

static ptrdiff_t place_of(const struct survey *survey, int x, int y)
{
    return (ptrdiff_t)(y / BAND_ROWS) * survey->band_bytes + (ptrdiff_t)x * BAND_ROWS + y % BAND_ROWS;
}

static void fill_weights(struct survey *survey)
{
    const int size = survey->grid.size;
    int16_t window[MODEL_MAX_SIZE], row[MODEL_MAX_SIZE];
    window_fill(window, size, size);
    for (int y = 0; y < size; y++) {
        window_row(row, window, window[y], size);
        for (int x = 0; x < size; x++) {
            survey->weights[0][place_of(survey, x, y)] = survey->grid.is_periodic ? UINT8_MAX : (uint8_t)row[x];
            survey->weights[1][place_of(survey, x, y)] = (uint8_t)(row[x] >> 8);
            survey->whole_weight += WINDOW_IS_MEASURED && !survey->grid.is_periodic ? row[x] : 0;
        }
    }
}

bool survey_init(struct survey *survey, const struct model *model, enum simd simd, const struct survey_passes *passes)
{
    const struct grid grid = grid_of(model);
    const int width = simd == SIMD_AVX512 ? WIDEST_VECTOR : WIDEST_VECTOR / 2;
    uint8_t *planes = aligned_alloc(WIDEST_VECTOR, survey_memory(&grid));
    *survey = (struct survey){.grid = grid,
                              .simd = simd,
                              .passes = passes,
                              .has_loops = model_has(model, HAS_LOOPS),
                              .has_signed_heights = grid.is_periodic || model_has(model, HAS_SIGNED_HEIGHTS),
                              .bands = (grid.side + BAND_ROWS - 1) / BAND_ROWS,
                              .band_bytes = (BAND_ROWS * grid.side + width - 1) / width * width,
                              .weights = {planes}};
    if (!planes) return false;
    memset(planes, 0, survey_memory(&grid));
    survey->weights[1] = planes + plane_bytes(&grid);
    survey->heights = planes + 2 * plane_bytes(&grid) + survey->band_bytes;
    for (int bits = 0; bits < 16; bits++) {
        survey->size_of[bits] = (int8_t)abs(bits - CELL_NO_FLOW);
        survey->excess_of[bits] = (int8_t)model_step_excess(model->steps, survey->size_of[bits]);
    }
    fill_weights(survey);
    return true;
}

void survey_free(struct survey *survey)
{
    free(survey->weights[0]);
}

struct energy_terms survey_to_arrows(const struct survey *survey, const uint16_t *cells, const struct arrows *arrows)
{
    const struct vertex_sums sums =
        survey->passes->vertices(survey, cells, arrows->flows, arrows->flows + survey->grid.cells, false);
    arrows_derive_all_kinds(arrows, survey->simd);
    return (struct energy_terms){.length = sums.length, .excess = sums.excess};
}

/* Writes down the row of a torus below its first, with site (0, -1) at height 0, and returns the winding. */
static struct point begin_torus(const struct survey *survey, const uint16_t *cells)
{
    const struct grid *grid = &survey->grid;
    const uint16_t *first_row = cells;
    uint8_t *below = survey->heights - survey->band_bytes + BAND_ROWS - 1;
    struct point winding = {0, 0};
    for (int i = 0; i < grid->side; i++, first_row += BAND_ROWS, below += BAND_ROWS) {
        winding.x += cell_flow(*first_row, SOUTH);
        *below = (uint8_t)(winding.x - cell_flow(*cells, SOUTH));
        winding.y += cell_flow(cells[cell_index(grid, 0, i)], EAST);
    }
    return winding;
}

/* Adds the sites of all heights, of which so many are not 0. */
static bool add_levels(const struct survey *survey, int64_t covered, struct site_sums *site_sums)
{
    struct level levels[2 * MOST_PASSES];
    int count = 0, lowest = 0;
    for (int64_t left = covered; left > 0; count += 2) {
        if (count == 2 * MOST_PASSES) return false;
        struct level *pair = levels + count;
        pair[0].height = survey->has_signed_heights ? count / 2 + 1 : count + 1;
        pair[1].height = survey->has_signed_heights ? -pair[0].height : count + 2;
        survey->passes->levels(survey, pair);
        left -= pair[0].sites + pair[1].sites;
        if (survey->grid.is_periodic) lowest = pair[1].sites ? pair[1].height : lowest;
    }
    for (const struct level *level = levels; level < levels + count; level++) {
        site_sums_add(site_sums, level->height - lowest, level->sites);
        bulk_sums_add(&site_sums->bulk, level->height, level->weight);
    }
    if (survey->grid.is_periodic) {
        site_sums_add(site_sums, -lowest, (int64_t)survey->grid.size * survey->grid.size - covered);
    } else {
        site_sums->bulk.all = survey->whole_weight;
        const int centre = survey->heights[place_of(survey, survey->grid.size / 2, survey->grid.size / 2)];
        site_sums->centre = centre > INT8_MAX ? centre - 256 : centre;
    }
    return true;
}

bool survey_measure(const struct survey *survey, const uint16_t *cells, int8_t *flows, struct site_sums *site_sums)
{
    const struct grid *grid = &survey->grid;
    const struct point winding = grid->is_periodic ? begin_torus(survey, cells) : (struct point){0};
    const struct vertex_sums sums = survey->passes->vertices(
        survey, cells, flows, grid->is_periodic ? flows + grid->cells : NULL, !grid->has_diagonals);
    const int64_t twist = (int64_t)grid->side * (winding.x + winding.y);
    *site_sums = (struct site_sums){.terms = {.length = sums.length, .excess = sums.excess},
                                    .loops = survey->has_loops ? sums.tops + (twist - sums.length) / 2 : 0,
                                    .winding = winding};
    if (grid->has_diagonals) return false;
    return !same_point(winding, (struct point){0}) || add_levels(survey, sums.covered, site_sums);
}
