#include "stats/reweight.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stats/couplings.h"
#include "stats/multihistogram.h"
#include "stats/rare_events.h"

static double observe(const struct multihistogram *multi, const struct dataset *dataset, double temperature,
                      struct moments *moments, double values[OBS_COUNT])
{
    const double independent = multihistogram_moments(multi, 1 / temperature, moments);
    observables_from_moments(moments, &dataset->model, temperature, values);
    return independent;
}

/* Errors depend on the squared weights, which sit twice as far out in the tail as the weights do. For a Gaussian
 * histogram of n samples, some tens of them lie out there as long as about 8 sqrt(n) samples count. */
static bool is_covered(const struct dataset *dataset, const struct reweighted *target)
{
    const int nearest = dataset_nearest(dataset, 1 / target->temperature);
    const struct dataset_source *source = &dataset->sources[nearest];
    return fabs(1 / target->temperature - 1 / source->temperature) <=
               REWEIGHT_REACH * dataset_beta_scale(dataset, nearest) &&
           target->independent >= fmax(50, 8 * sqrt(source->counts[DATASET_SLICES]));
}

/* The part of the weight from which a verdict counts. Samples that are merely few or early are off by some of their
 * own errors, which a hundredth of the weight turns into a fraction of the total. Stuck ones can be off by any amount.
 */
static double share_that_counts(enum verdict verdict)
{
    return verdict < VERDICT_METASTABLE ? 1e-2 : 1e-4;
}

static struct traced_verdict find_verdict(const struct dataset *dataset, const int *conflicts,
                                          const double *source_shares)
{
    struct {
        double share, largest;
        struct traced_verdict verdict;
    } kinds[VERDICT_COUNT] = {0};
    for (int i = 0, k = 0; i < dataset->member_count; i++) {
        const struct member *member = &dataset->members[i];
        while (dataset->sources[k].temperature < member->temperature) k++;
        const double share = source_shares[k] * member->independent / dataset->sources[k].counts[DATASET_SLICES];
        const enum verdict kind = conflicts[i] < 0 ? member->verdict : VERDICT_DISAGREE;
        kinds[kind].share += share;
        if (share <= kinds[kind].largest) continue;
        kinds[kind].largest = share;
        kinds[kind].verdict =
            (struct traced_verdict){kind, member->file, conflicts[i] < 0 ? NULL : dataset->members[conflicts[i]].file};
    }
    for (enum verdict kind = VERDICT_COUNT - 1; kind > VERDICT_OK; kind--)
        if (kinds[kind].share >= share_that_counts(kind)) return kinds[kind].verdict;
    return (struct traced_verdict){0};
}

static double observe_lnz(const struct multihistogram *multi, const struct dataset *dataset, double temperature)
{
    return (multihistogram_log_partition(multi, 1 / temperature) -
            multihistogram_log_partition(multi, 1 / dataset->sources->temperature)) /
           (double)model_sites(&dataset->model);
}

/* ln Z rests on all colder samples, but the target's verdict tells only of those that count at its temperature. */
static bool has_sound_path(const struct dataset *dataset, const int *conflicts, int joined,
                           const struct reweighted *target)
{
    for (int i = 0; i < dataset->member_count && dataset->members[i].temperature < target->temperature; i++) {
        const enum verdict verdict = conflicts[i] < 0 ? dataset->members[i].verdict : VERDICT_DISAGREE;
        if (verdict >= VERDICT_DRIFT && verdict > target->verdict.kind) return false;
    }
    return target->covered && dataset_nearest(dataset, 1 / target->temperature) < joined;
}

static bool judge_targets(const struct dataset *dataset, struct multihistogram *multi, struct reweighted *targets,
                          int count)
{
    int *conflicts = calloc((size_t)dataset->member_count, sizeof *conflicts);
    double *shares = calloc((size_t)dataset->source_count, sizeof *shares);
    const bool ok = conflicts && shares;
    const int joined = multihistogram_joined_sources(multi);
    if (ok) dataset_find_conflicts(dataset, conflicts);
    for (struct reweighted *target = targets; ok && target < targets + count; target++) {
        target->independent = observe(multi, dataset, target->temperature, &target->moments, target->value);
        target->covered = is_covered(dataset, target);
        multihistogram_source_shares(multi, 1 / target->temperature, shares);
        target->verdict = find_verdict(dataset, conflicts, shares);
        if (!target->covered) target->verdict = (struct traced_verdict){.kind = VERDICT_NO_OVERLAP};
        target->lnz =
            has_sound_path(dataset, conflicts, joined, target) ? observe_lnz(multi, dataset, target->temperature) : NAN;
    }
    free(conflicts);
    free(shares);
    return ok;
}

static void allow_for_rare_events(const struct dataset *dataset, struct reweighted *target)
{
    const double nearest = dataset->sources[dataset_nearest(dataset, 1 / target->temperature)].temperature;
    const struct ensemble ensemble = {&dataset->model, moments_as_defined(&target->moments, &dataset->model),
                                      target->temperature, nearest, target->independent};
    couplings_set_shifts(&dataset->model, target->value, &target->shift[0][0], DATASET_SLICES);
    int filled = 0;
    for (int slice = 0; slice < DATASET_SLICES; slice++) filled += dataset_slice_share(dataset, slice) > 0;
    const struct rarity rarity = rarity_of(&ensemble, &target->shift[0][0], DATASET_SLICES, filled);
    memcpy(target->least_error, rarity.least_error, sizeof target->least_error);
    /* ln Z is the integral of the energy over 1/T, and that of rare events falls off within 1 over their cost. */
    const double range = fabs(1 / dataset->sources->temperature - 1 / target->temperature);
    target->lnz_least_error = rarity.least_error[OBS_E] * fmin(range, 1 / lone_site_energy(&dataset->model));
}

bool reweight(const struct dataset *dataset, struct reweighted *targets, int count, struct error *error)
{
    struct multihistogram multi;
    bool ok = multihistogram_solve(&multi, dataset, error) &&
              (judge_targets(dataset, &multi, targets, count) || FAIL(error, "out of memory for reweighting"));
    for (int slice = 0; ok && slice < DATASET_SLICES; slice++) {
        const double share = dataset_slice_share(dataset, slice);
        ok = multihistogram_leave_out(&multi, slice, error);
        for (struct reweighted *target = targets; ok && target < targets + count; target++) {
            double values[OBS_COUNT];
            struct moments moments;
            observe(&multi, dataset, target->temperature, &moments, values);
            for (int o = 0; o < OBS_COUNT; o++)
                target->shift[o][slice] = jackknife_shift(target->value[o], values[o], share);
            target->lnz_shift[slice] =
                jackknife_shift(target->lnz, observe_lnz(&multi, dataset, target->temperature), share);
        }
    }
    for (int i = 0; ok && i < count; i++) allow_for_rare_events(dataset, &targets[i]);
    multihistogram_free(&multi);
    return ok;
}

struct estimate reweighted_estimate(const struct reweighted *target, enum observable observable)
{
    const double error = jackknife_error(target->shift[observable], DATASET_SLICES);
    return estimate_at_least((struct estimate){target->value[observable], error}, target->least_error[observable]);
}

struct estimate reweighted_lnz(const struct reweighted *target)
{
    const double error = jackknife_error(target->lnz_shift, DATASET_SLICES);
    return estimate_at_least((struct estimate){target->lnz, error}, target->lnz_least_error);
}
