#include "stats/moments.h"

#include <math.h>

#include "model/family.h"
#include "model/winding.h"

#define ROW_AS_STRUCT(id, name, visibility, traits, ...) {#name, LABEL_OF(__VA_ARGS__, 0), visibility, traits},
#define LABEL_OF(label, ...) label
const struct observable_row OBSERVABLES[OBS_COUNT] = {OBSERVABLE_TABLE(ROW_AS_STRUCT, ROW_AS_STRUCT, ROW_AS_STRUCT)};

#define ROW_AS_NAME(id, name, ...) #name,
const char *value_name(enum sampled_value value)
{
    return (const char *const[]){OBSERVABLE_TABLE(ROW_AS_NAME, ROW_AS_NAME, ROW_SKIPPED)}[value];
}

/* Rounding may leave the variance of a constant a little below zero. A NaN stays one. */
static double variance(double mean_square, double mean)
{
    const double difference = mean_square - mean * mean;
    return difference < 0 ? 0 : difference;
}

struct moments moments_from_sums(const double sums[ENERGY_BIN_SUMS])
{
    const double count = sums[SUM_COUNT] > 0 ? sums[SUM_COUNT] : NAN;
    struct moments moments = {.energy = sums[SUM_E] / count};
    moments.energy_variance = variance(sums[SUM_E2] / count, moments.energy);
    for (int v = 0; v < VALUE_COUNT; v++) {
        moments.mean[v] = sums[SUM_VALUES + v] / count;
        moments.covariance[v] = sums[SUM_VALUES_E + v] / count - moments.mean[v] * moments.energy;
    }
    return moments;
}

double moments_energy_spread(const struct moments *moments)
{
    return moments->energy_variance <= 1e-12 * moments->energy * moments->energy ? 0 : sqrt(moments->energy_variance);
}

#define CONDITION(id, name, visibility, traits, ...)                                                                   \
    if ((traits)&IF_UNWOUND) condition(&unwound, VALUE_##id);

/* From the mean of a value that is 0 on surfaces that wind, to its mean over the others; the same for its covariance.
 */
static void condition(struct moments *moments, enum sampled_value value)
{
    const double share = moments->mean[VALUE_WIND0] > 0 ? moments->mean[VALUE_WIND0] : NAN;
    moments->mean[value] /= share;
    moments->covariance[value] =
        (moments->covariance[value] - moments->mean[value] * moments->covariance[VALUE_WIND0]) / share;
}

struct moments moments_as_defined(const struct moments *recorded, const struct model *model)
{
    struct moments unwound = *recorded;
    if (!model_has(model, HAS_WINDINGS)) return unwound;
    OBSERVABLE_TABLE(CONDITION, CONDITION, ROW_SKIPPED)
    return unwound;
}

#define COUPLING(shell) winding_coupling(model, shell, MEAN(WIND##shell), MEAN(WIND0))
#define MEAN(id) moments->mean[VALUE_##id]
#define COVARIANCE(id) moments->covariance[VALUE_##id]
#define FROM_MEAN(id, ...) values[OBS_##id] = MEAN(id);
#define FROM_FORMULA(id, name, visibility, traits, label, formula) values[OBS_##id] = (formula);

void observables_from_moments(const struct moments *recorded, const struct model *model, double temperature,
                              double values[OBS_COUNT])
{
    const struct moments defined = moments_as_defined(recorded, model);
    observables_from_defined(&defined, model, temperature, values);
}

void observables_from_defined(const struct moments *moments, const struct model *model, double temperature,
                              double values[OBS_COUNT])
{
    const double N = (double)model_sites(model), T = temperature;
    const double ENERGY = moments->energy, ENERGY_VARIANCE = moments->energy_variance;
    OBSERVABLE_TABLE(FROM_MEAN, FROM_MEAN, FROM_FORMULA)
}

#define FIELD_FROM_MEAN(id, name, ...) .name = MEAN(id),
#define ROW_IS_CONDITIONAL(id, name, visibility, traits, ...) ((traits)&IF_UNWOUND) != 0,

void sample_effects(const struct moments *moments, const struct model *model, double temperature,
                    const struct sample *sample, double effects[OBS_COUNT])
{
    const double share = 1e-3, excess = sample->energy - moments->energy;
    const struct sample typical = {OBSERVABLE_TABLE(FIELD_FROM_MEAN, ROW_SKIPPED, ROW_SKIPPED)};
    double from[VALUE_COUNT], to[VALUE_COUNT], before[OBS_COUNT];
    sample_values(&typical, from);
    sample_values(sample, to);
    struct moments mixed = *moments;
    mixed.energy += share * excess;
    mixed.energy_variance += share * excess * excess;
    /* A surface that does not wind has more weight among its like, and one that winds has none. */
    static const bool is_conditional[VALUE_COUNT] = {
        OBSERVABLE_TABLE(ROW_IS_CONDITIONAL, ROW_IS_CONDITIONAL, ROW_SKIPPED)};
    const bool winds = sample->lacks_m && sample->wind0 == 0;
    const double among_unwound = !model_has(model, HAS_WINDINGS) ? share : winds ? 0 : share / MEAN(WIND0);
    for (int v = 0; v < VALUE_COUNT; v++) {
        const double change = (is_conditional[v] ? among_unwound : share) * (to[v] - from[v]);
        mixed.mean[v] += change;
        mixed.covariance[v] += change * excess;
    }
    observables_from_defined(moments, model, temperature, before);
    observables_from_defined(&mixed, model, temperature, effects);
    for (int o = 0; o < OBS_COUNT; o++) effects[o] = fabs(effects[o] - before[o]) / share;
}
