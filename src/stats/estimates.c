#include "stats/estimates.h"

#include <math.h>
#include <string.h>

#include "model/family.h"
#include "stats/anova.h"
#include "stats/couplings.h"
#include "stats/rare_events.h"

/* The blocks that hold samples, in order of time, each with its bins added up. */
struct blocks {
    int count, groups;
    int64_t rounds; /* of each copy */
    int group[RECORD_BLOCKS];
    double sums[RECORD_BLOCKS][ENERGY_BIN_SUMS];
    double total[ENERGY_BIN_SUMS];
    double shifts[OBS_COUNT][RECORD_BLOCKS]; /* the jackknife's */
};

/* Chance alone exceeds this many errors about once in 10^5 tests. */
static const double ALARM = 5;

static void add_up(const struct record *record, struct blocks *blocks)
{
    *blocks = (struct blocks){.groups = record_groups(record->copies), .rounds = record->rounds};
    for (int block = 0; block < RECORD_BLOCKS; block++) {
        double *sums = blocks->sums[blocks->count];
        record_block_sums(record, block, sums);
        for (int i = 0; i < ENERGY_BIN_SUMS; i++) blocks->total[i] += sums[i];
        if (sums[SUM_COUNT] > 0) blocks->group[blocks->count++] = block % blocks->groups;
    }
}

static void jackknife(struct blocks *blocks, const struct model *model, double temperature,
                      struct estimate estimates[OBS_COUNT])
{
    double whole[OBS_COUNT], (*shifts)[RECORD_BLOCKS] = blocks->shifts;
    struct moments moments = moments_from_sums(blocks->total);
    observables_from_moments(&moments, model, temperature, whole);
    for (int block = 0; block < blocks->count; block++) {
        double rest[ENERGY_BIN_SUMS], values[OBS_COUNT];
        for (int i = 0; i < ENERGY_BIN_SUMS; i++) rest[i] = blocks->total[i] - blocks->sums[block][i];
        moments = moments_from_sums(rest);
        observables_from_moments(&moments, model, temperature, values);
        const double share = blocks->sums[block][SUM_COUNT] / blocks->total[SUM_COUNT];
        for (int o = 0; o < OBS_COUNT; o++) shifts[o][block] = jackknife_shift(whole[o], values[o], share);
    }
    couplings_set_shifts(model, whole, &shifts[0][0], RECORD_BLOCKS);
    for (int o = 0; o < OBS_COUNT; o++)
        estimates[o] = (struct estimate){whole[o], blocks->count > 1 ? jackknife_error(shifts[o], blocks->count) : NAN};
}

/* error^2 = 2 tauint variance / samples. A variance at the level of rounding belongs to a constant. */
static double autocorrelation_time(struct estimate mean, double variance, double samples)
{
    return variance > 1e-13 * mean.value * mean.value ? samples * mean.error * mean.error / (2 * variance) : NAN;
}

/* The share of the samples that the means of heights rest on. */
static double unwound_share(const struct estimates *estimates, const struct model *model)
{
    return model_has(model, HAS_WINDINGS) ? estimates->of[OBS_WIND0].value : 1;
}

static void find_times(struct estimates *estimates, const struct model *model, double temperature)
{
    const struct estimate *of = estimates->of;
    const double scale = temperature / (double)model_sites(model), samples = estimates->samples;
    const double unwound = unwound_share(estimates, model);
    estimates->tauint_e = autocorrelation_time(of[OBS_E], of[OBS_C].value * scale * temperature, samples);
    estimates->tauint_m = autocorrelation_time(of[OBS_M], of[OBS_CHI].value * scale, samples * unwound);
    double longest = fmax(estimates->tauint_e, estimates->tauint_m);
    for (enum observable o = OBS_WIND0; o <= OBS_WIND1; o++)
        longest = fmax(longest, autocorrelation_time(of[o], of[o].value * (1 - of[o].value), samples));
    estimates->independent = samples / fmax(1, 2 * longest);
    /* A time that is NaN belongs to a constant only if there are errors to show it. */
    const bool lacks_errors = !isfinite(of[OBS_E].error) || (model_has(model, HAS_FRAME) && !isfinite(of[OBS_M].error));
    if (samples > 0 && lacks_errors) estimates->independent = NAN;
}

/* What a block adds to the sum at `place`, beyond what its samples would add at the given mean. */
static double excess(const double sums[ENERGY_BIN_SUMS], int place, double mean)
{
    return sums[place] - sums[SUM_COUNT] * mean;
}

/* The correlation of a group's successive blocks, in units of its scatter for independent ones. */
static double neighbour_correlation(const struct blocks *blocks, enum observable observable)
{
    double squares = 0, products = 0, last[RECORD_MOST_GROUPS] = {0};
    for (int block = 0; block < blocks->count; block++) {
        const double here = blocks->shifts[observable][block];
        squares += here * here;
        products += here * last[blocks->group[block]];
        last[blocks->group[block]] = here;
    }
    return sqrt(blocks->count) * products / squares;
}

/* How far the energy of the first blocks lies above that of the last half, in errors that the last half implies. If
 * that half is frozen, it might as well have had one excitation. */
static double early_energy_shift(const struct blocks *blocks, const struct model *model, int early_blocks)
{
    const int half = blocks->count / 2;
    double late = 0, late_samples = 0, squares = 0, early = 0, early_samples = 0;
    for (int block = half; block < blocks->count; block++) {
        late += blocks->sums[block][SUM_E];
        late_samples += blocks->sums[block][SUM_COUNT];
    }
    const double mean = late / late_samples;
    for (int block = half; block < blocks->count; block++) squares += pow(excess(blocks->sums[block], SUM_E, mean), 2);
    for (int block = 0; block < early_blocks; block++) {
        early += excess(blocks->sums[block], SUM_E, mean);
        early_samples += blocks->sums[block][SUM_COUNT];
    }
    squares = fmax(squares, pow(4 * model->tau, 2));
    return early / early_samples / sqrt(squares / late_samples * (1 / early_samples + 1 / late_samples));
}

/* A lone copy starts flat, so its first block can only be too low. A high one is a rare excursion, which is no fault
 * unless many copies share it. Nor is a rare event that comes after the first block. */
static bool drifts(const struct blocks *blocks, const struct model *model, bool is_rare)
{
    if (blocks->count < RECORD_BLOCKS / 4) return false;
    const double first = early_energy_shift(blocks, model, blocks->groups),
                 quarter = early_energy_shift(blocks, model, blocks->count / 4);
    return !(first >= -ALARM && (first <= ALARM || blocks->groups < RECORD_MOST_GROUPS) && quarter >= -ALARM &&
             (quarter <= ALARM || (is_rare && first <= ALARM)));
}

/* The jackknife's pseudo-values let a function of means be tested like a mean. */
static bool copies_agree(const struct blocks *blocks, enum observable observable, double value)
{
    struct block_sum sums[RECORD_BLOCKS];
    const double total = blocks->total[SUM_COUNT];
    for (int b = 0; b < blocks->count; b++) {
        const double samples = blocks->sums[b][SUM_COUNT];
        const double beyond = -blocks->shifts[observable][b] * sqrt(total * (total - samples));
        sums[b] = (struct block_sum){blocks->group[b], samples, samples * value + beyond};
    }
    return groups_agree(sums, blocks->count);
}

/* Both tests take the blocks' scatter to be Gaussian, which that of a few windings is not. If those last long, they
 * show in the independent samples. The g_wind add nothing to their chances. */
static bool is_tested(enum observable observable, const struct rarity *rarity)
{
    const bool is_coupling = observable >= OBS_G_WIND1 && observable <= OBS_G_WIND4;
    return OBSERVABLES[observable].visibility != HIDDEN && !rarity->is_constant[observable] && !is_coupling &&
           !(OBSERVABLES[observable].traits & HAS_WINDINGS && rarity->is_rare[observable]);
}

static enum verdict judge(const struct blocks *blocks, const struct model *model, const struct estimates *estimates,
                          const struct rarity *rarity)
{
    if (blocks->count == 0) return VERDICT_NO_SAMPLES;
    bool correlated = false;
    for (enum observable o = 0; o < OBS_COUNT; o++) {
        if (!is_tested(o, rarity)) continue;
        if (!copies_agree(blocks, o, estimates->of[o].value)) return VERDICT_DISAGREE;
        correlated |= neighbour_correlation(blocks, o) > ALARM - 1;
    }
    if (blocks->count < FEWEST_BLOCKS || !(estimates->independent * unwound_share(estimates, model) >= 100) ||
        rarity->motion == MOTION_SELDOM)
        return VERDICT_FEW_SAMPLES;
    if (estimates->drifts) return VERDICT_DRIFT;
    const bool brief = estimates->independent < 5 * blocks->count * estimates->copies_in_block ||
                       blocks->rounds < FEWEST_ROUNDS || blocks->count < FEWEST_STRETCHES * blocks->groups;
    return correlated || brief ? VERDICT_SHORT_BLOCKS : VERDICT_OK;
}

struct estimates record_estimates(const struct record *record, const struct model *model, double temperature)
{
    struct blocks blocks;
    add_up(record, &blocks);
    struct estimates estimates = {.samples = blocks.total[SUM_COUNT],
                                  .copies_in_block = (double)record->copies / blocks.groups};
    jackknife(&blocks, model, temperature, estimates.of);

    find_times(&estimates, model, temperature);

    const struct moments recorded = moments_from_sums(blocks.total);
    const struct ensemble ensemble = {model, moments_as_defined(&recorded, model), temperature, temperature,
                                      estimates.independent};
    const struct rarity rarity = rarity_of(&ensemble, &blocks.shifts[0][0], RECORD_BLOCKS, blocks.count);
    for (int o = 0; o < OBS_COUNT; o++) estimates.of[o] = estimate_at_least(estimates.of[o], rarity.least_error[o]);
    estimates.drifts = drifts(&blocks, model, rarity.is_rare[OBS_E]);
    memcpy(estimates.is_rare, rarity.is_rare, sizeof estimates.is_rare);
    estimates.is_frozen = rarity.is_frozen;
    estimates.is_stuck = rarity.motion == MOTION_STUCK && blocks.count >= FEWEST_BLOCKS;
    estimates.verdict =
        towers_grow_for_ever(model, temperature) ? VERDICT_UNSTABLE : judge(&blocks, model, &estimates, &rarity);
    return estimates;
}

double estimates_relative_error(const struct estimates *estimates, enum observable observable)
{
    const double relative = estimates->of[observable].error / fabs(estimates->of[observable].value);
    if (isnan(relative) || (OBSERVABLES[observable].traits & HAS_WINDINGS && estimates->is_rare[observable]))
        return INFINITY;
    /* A value that has not moved yet may do so in the next sample. */
    return fmax(relative, 1 / estimates->samples);
}

struct phase_signs estimates_phase_signs(const struct estimates *estimates, bool moves_layers)
{
    const struct estimate *of = estimates->of;
    return (struct phase_signs){.phi = of[OBS_PHI].value,
                                .m = of[OBS_M].value,
                                .m2 = of[OBS_M2].value,
                                .hbar = of[OBS_HBAR].value,
                                .hbar_error = of[OBS_HBAR].error,
                                .hsq = of[OBS_HSQ].value,
                                .samples = estimates->samples,
                                .is_frozen = estimates->is_frozen,
                                .is_stuck = estimates->is_stuck,
                                .moves_layers = moves_layers};
}

enum verdict verdict_in_ladder(enum verdict verdict, bool may_miss_phase, bool warmest_mixes, double round_trips)
{
    const bool supplied = warmest_mixes && round_trips >= ENOUGH_ROUND_TRIPS;
    return may_miss_phase && !supplied ? verdict_worse(verdict, VERDICT_METASTABLE) : verdict;
}
