#include "series/kept.h"

#include <stdlib.h>

#include "series/thinning.h"

/* So that the surfaces are spread over time, and not only over copies. */
enum { FEWEST_OF_HOLDER = 8 };

struct kept_plan kept_plan_of(int wanted, int copies, size_t sites)
{
    if (wanted == 0) return (struct kept_plan){0};
    const int most = wanted < FEWEST_OF_HOLDER ? 1 : wanted / FEWEST_OF_HOLDER, holders = copies < most ? copies : most;
    return (struct kept_plan){wanted, holders, (wanted + holders - 1) / holders, sites};
}

size_t kept_bytes(struct kept_plan plan, int count)
{
    return (size_t)count * (plan.sites * sizeof(int16_t) + sizeof(int32_t[2]));
}

bool kept_create(struct kept_surfaces *surfaces, struct kept_plan plan, int count)
{
    *surfaces = (struct kept_surfaces){0};
    if (count == 0) return true;
    surfaces->heights = calloc((size_t)count * plan.sites, sizeof *surfaces->heights);
    surfaces->windings = calloc((size_t)count, sizeof *surfaces->windings);
    return surfaces->heights && surfaces->windings;
}

void kept_free(struct kept_surfaces surfaces)
{
    free(surfaces.heights);
    free(surfaces.windings);
}

struct kept_surfaces kept_from(struct kept_plan plan, struct kept_surfaces surfaces, int index)
{
    return (struct kept_surfaces){surfaces.heights + (size_t)index * plan.sites, surfaces.windings + index};
}

void kept_copy(struct kept_plan plan, struct kept_surfaces to, struct kept_surfaces from, int count)
{
    memcpy(to.heights, from.heights, (size_t)count * plan.sites * sizeof *to.heights);
    memcpy(to.windings, from.windings, (size_t)count * sizeof *to.windings);
}

struct kept_surfaces kept_place(struct kept_plan plan, struct kept_surfaces candidates, int64_t sample)
{
    return (struct kept_surfaces){
        thinning_place(candidates.heights, plan.sites * sizeof *candidates.heights, 2 * plan.each, sample),
        thinning_place(candidates.windings, sizeof *candidates.windings, 2 * plan.each, sample)};
}

int kept_count(struct kept_plan plan, int64_t fewest_samples)
{
    return fewest_samples < plan.each ? (int)fewest_samples * plan.holders : plan.wanted;
}

int kept_choice(struct kept_plan plan, int count, int j, int64_t samples)
{
    const int given = (count - j % plan.holders + plan.holders - 1) / plan.holders;
    return (int)((int64_t)(j / plan.holders + 1) * thinning_count(samples, 2 * plan.each) / given) - 1;
}
