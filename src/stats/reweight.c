#include "stats/reweight.h"

#include <math.h>
#include <stdlib.h>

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

/* The part of the weight from which a weakness counts. Samples that are merely few or early are off by some of their
 * own errors, which a hundredth of the weight turns into a fraction of the pool's. Stuck ones can be off by any amount.
 */
static double share_that_counts(enum soundness soundness)
{
    return soundness < UNSOUND_METASTABLE ? 1e-2 : 1e-4;
}

static struct doubt find_doubt(const struct pool *pool, const int *rivals, const double *source_shares)
{
    struct {
        double share, largest;
        struct doubt doubt;
    } kinds[SOUNDNESS_COUNT] = {0};
    for (int i = 0, k = 0; i < pool->member_count; i++) {
        const struct member *member = &pool->members[i];
        while (pool->sources[k].temperature < member->temperature) k++;
        const double share = source_shares[k] * member->independent / pool->sources[k].counts[POOL_SLICES];
        const enum soundness kind = rivals[i] < 0 ? member->soundness : UNSOUND_DISAGREE;
        kinds[kind].share += share;
        if (share <= kinds[kind].largest) continue;
        kinds[kind].largest = share;
        kinds[kind].doubt = (struct doubt){kind, member->file, rivals[i] < 0 ? NULL : pool->members[rivals[i]].file};
    }
    for (enum soundness kind = SOUNDNESS_COUNT - 1; kind > SOUND; kind--)
        if (kinds[kind].share >= share_that_counts(kind)) return kinds[kind].doubt;
    return (struct doubt){0};
}

static bool judge_targets(const struct pool *pool, struct mixture *mixture, struct reweighted *targets, int count)
{
    int *rivals = calloc((size_t)pool->member_count, sizeof *rivals);
    double *shares = calloc((size_t)pool->source_count, sizeof *shares);
    const bool ok = rivals && shares;
    if (ok) pool_find_rivals(pool, rivals);
    for (struct reweighted *target = targets; ok && target < targets + count; target++) {
        target->independent = observe(mixture, pool, target->temperature, target->value);
        target->covered = is_covered(pool, target);
        mixture_source_shares(mixture, 1 / target->temperature, shares);
        target->doubt = find_doubt(pool, rivals, shares);
        if (!target->covered) target->doubt = (struct doubt){.soundness = UNSOUND_NO_OVERLAP};
    }
    free(rivals);
    free(shares);
    return ok;
}

bool reweight(const struct pool *pool, struct reweighted *targets, int count, struct error *error)
{
    struct mixture *mixture;
    if (!mixture_create(&mixture, pool, error)) return false;
    bool ok = judge_targets(pool, mixture, targets, count) || FAIL(error, "out of memory for reweighting");
    for (int slice = 0; ok && slice < POOL_SLICES; slice++) {
        const double share = slice_share(pool, slice);
        ok = mixture_leave_out(mixture, slice, error);
        for (struct reweighted *target = targets; ok && target < targets + count; target++) {
            double values[OBS_COUNT];
            observe(mixture, pool, target->temperature, values);
            for (int o = 0; o < OBS_COUNT; o++)
                target->shift[o][slice] = jackknife_shift(target->value[o], values[o], share);
        }
    }
    mixture_destroy(mixture);
    return ok;
}

struct estimate reweighted_estimate(const struct reweighted *target, enum observable observable)
{
    return (struct estimate){target->value[observable], jackknife_error(target->shift[observable], POOL_SLICES)};
}
