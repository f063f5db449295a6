#include "stats/reweight.h"

#include <math.h>

#include "stats/mixture.h"

static double observe(const struct mixture *mixture, const struct pool *pool, double temperature,
                      double values[OBS_COUNT])
{
    struct moments moments;
    const double independent = mixture_moments(mixture, 1 / temperature, &moments);
    observables_from_moments(&moments, &pool->model, temperature, values);
    return independent;
}

/* Errors depend on the squared weights, which sit twice as far out in the tail as the weights do. For a Gaussian
 * histogram of n samples, some tens of them lie out there as long as about 8 sqrt(n) samples count. */
static bool is_covered(const struct pool *pool, const struct reweighted *target)
{
    const int nearest = pool_nearest(pool, 1 / target->temperature);
    const struct pool_source *source = &pool->sources[nearest];
    return fabs(1 / target->temperature - 1 / source->temperature) <= REWEIGHT_REACH * pool_beta_scale(pool, nearest) &&
           target->independent >= fmax(50, 8 * sqrt(source->counts[POOL_SLICES]));
}

static double slice_share(const struct pool *pool, int slice)
{
    double part = 0, whole = 0;
    for (int k = 0; k < pool->source_count; k++) {
        part += pool->sources[k].counts[slice];
        whole += pool->sources[k].counts[POOL_SLICES];
    }
    return part / whole;
}

bool reweight(const struct pool *pool, struct reweighted *targets, int count, struct error *error)
{
    struct mixture *mixture;
    if (!mixture_create(&mixture, pool, error)) return false;
    for (struct reweighted *target = targets; target < targets + count; target++) {
        target->independent = observe(mixture, pool, target->temperature, target->value);
        target->covered = is_covered(pool, target);
    }
    for (int slice = 0; slice < POOL_SLICES; slice++) {
        const double share = slice_share(pool, slice);
        mixture_leave_out(mixture, slice);
        for (struct reweighted *target = targets; target < targets + count; target++) {
            double values[OBS_COUNT];
            observe(mixture, pool, target->temperature, values);
            for (int o = 0; o < OBS_COUNT; o++)
                target->shift[o][slice] = jackknife_shift(target->value[o], values[o], share);
        }
    }
    mixture_destroy(mixture);
    return true;
}

struct estimate reweighted_estimate(const struct reweighted *target, enum observable observable)
{
    return (struct estimate){target->value[observable], jackknife_error(target->shift[observable], POOL_SLICES)};
}
