/* A start that is far from flat, for telling a stuck run from a right one.
 *
 * A layer takes of the order of L^2 sweeps to shrink away, or for ever behind a barrier. So the surface is covered only
 * where that phase can matter. Elsewhere it is strewn with mounds, which melt in a time that does not grow with L.
 * A torus also gets a winding, so that copies disagree if the winding does not change. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"
#include "model/phases.h"
#include "update/kernel.h"

/* Across a street this wide, mounds cannot merge for free. */
enum { STREET = 2 };

/* A negative substrate energy can hold a wider mound in place when it is cold. */
static int mound_width(const struct model *model)
{
    return model->substrate < 0 ? 1 : 3;
}

static void strew_mounds(const struct model *model, struct random *random, int16_t *heights)
{
    const int size = model->size, width = mound_width(model), period = width + STREET;
    const bool is_signed = model_has(model, HAS_SIGNED_HEIGHTS);
    for (int bottom = -random_below(random, width); bottom < size; bottom += period)
        for (int left = -random_below(random, width); left < size; left += period) {
            const int height = is_signed && random_below(random, 2) ? -1 : 1;
            for (int y = bottom < 0 ? 0 : bottom; y < bottom + width && y < size; y++)
                for (int x = left < 0 ? 0 : left; x < left + width && x < size; x++)
                    heights[y * size + x] = (int16_t)height;
        }
}

/* The corners stay bare, as in layer_cover. With corrals the layer lies below the frame, where no other start has it.
 */
static void cover(const struct model *model, int16_t *heights)
{
    const int size = model->size, last = size - 1, level = model_has(model, HAS_SIGNED_HEIGHTS) ? -1 : 1;
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++) {
            const bool is_corner = size > 2 && (x == 0 || x == last) && (y == 0 || y == last);
            heights[y * size + x] = (int16_t)(is_corner ? 0 : level);
        }
}

/* The twist lies on the seam, so no mound may add to that step. At the other seam a mound may meet a hollow, which
 * makes a double step. */
static void wind_once(const struct model *model, int16_t *heights, int32_t winding[2])
{
    for (int y = 0, size = model->size; y < size; y++) heights[(ptrdiff_t)y * size] = heights[y * size + size - 1] = 0;
    if (model_has(model, HAS_SIGNED_HEIGHTS) && isinf(model->eps1))
        memset(heights, 0, (size_t)model->size * sizeof *heights);
    winding[0] = 1;
}

/* Every vertex has a pair of diagonal sites that differ. */
static void corrugate(const struct model *model, int16_t *heights)
{
    for (int site = 0; site < model_sites(model); site++) heights[site] = (int16_t)(site % 2 + site / model->size % 2);
}

bool sampler_start_far(struct sampler *sampler, struct random *random, struct error *error)
{
    const struct model *model = &sampler->model;
    int16_t *heights = calloc((size_t)model_sites(model), sizeof *heights);
    if (!heights) return FAIL(error, "out of memory for a surface of size %d", model->size);
    int32_t winding[2] = {0, 0};
    if (!model_has(model, HAS_FLAT_STEPS))
        corrugate(model, heights);
    else if (phase_may_be_covered(model, sampler->temperature))
        cover(model, heights);
    else
        strew_mounds(model, random, heights);
    if (model_has(model, HAS_WINDINGS | HAS_FLAT_STEPS)) wind_once(model, heights, winding);
    const bool loaded = sampler_load_surface(sampler, heights, winding, error);
    free(heights);
    return loaded;
}
