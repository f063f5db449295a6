#include "series/kept.h"

#include "series/thinning.h"

/* So that the surfaces are spread over time, and not only over copies. */
enum { FEWEST_OF_HOLDER = 8 };

struct kept_plan kept_plan_of(int wanted, int copies, size_t sites)
{
    if (wanted == 0) return (struct kept_plan){0};
    const int most = wanted < FEWEST_OF_HOLDER ? 1 : wanted / FEWEST_OF_HOLDER, holders = copies < most ? copies : most;
    return (struct kept_plan){wanted, holders, (wanted + holders - 1) / holders, sites};
}

int16_t *kept_place(struct kept_plan plan, int16_t *candidates, int64_t sample)
{
    return thinning_place(candidates, plan.sites * sizeof *candidates, 2 * plan.each, sample);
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
