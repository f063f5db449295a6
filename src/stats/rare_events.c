#include "stats/rare_events.h"

#include <stddef.h>

#include "model/family.h"
#include "model/winding.h"
#include "stats/couplings.h"

/* With this many more, a count of any size is five errors too low less than once in 10^4 times. */
static const double UNSEEN_EVENTS = 6;

/* Fewer events than this show in the blocks. A value whose error is that of so many samples is not rare at all. */
static const double FEW_EVENTS = 20, MANY_SAMPLES = 1000;

/* A surface is quiet if its energy varies less than by a lone site that is up in this share of the samples. */
static const double MOST_EXCITED_SHARE = 0.05;

/* k events that are spread over B blocks give these the kurtosis 3 + B / k. Infinite if that is within the noise. */
static double events_in(const double *shifts, int count, double blocks)
{
    double squares = 0, fourths = 0;
    for (int i = 0; i < count; i++) {
        squares += pow(shifts[i], 2);
        fourths += pow(shifts[i], 4);
    }
    const double inverse = fourths / (squares * squares) - 3 / blocks;
    return inverse > fmax(1 / FEW_EVENTS, 5 * sqrt(24 / pow(blocks, 3))) ? 1 / inverse : INFINITY;
}

#define MEAN(id) moments->mean[VALUE_##id]
#define AFTER_EVENT(id, name, visibility, traits, label, step) .name = MEAN(id) - copysign(step, MEAN(id)),

/* The mean sample, with each field moved by its step in the table of observables. */
static struct sample smallest_event(const struct moments *moments, const struct model *model)
{
    const double N = (double)model_sites(model);
    return (struct sample){.energy = moments->energy + lone_site_energy(model) + fabs(model->substrate),
                           OBSERVABLE_TABLE(AFTER_EVENT, ROW_SKIPPED, ROW_SKIPPED)};
}

/* The weight that events of this energy may have although none was seen. Reweighting to a higher temperature makes more
 * of each. */
static double unseen_weight(const struct ensemble *ensemble, const struct excitations *excitations, double energy)
{
    const double warming = fmax(0, 1 / ensemble->sampled_temperature - 1 / ensemble->temperature);
    const double unseen = UNSEEN_EVENTS / ensemble->samples * exp(fmin(warming * energy, 5));
    return excitations->is_bare ? fmin(unseen, excitations->weight) : unseen;
}

/* Windings are counted from 0, so a value and its error tell the number of events, however long each lasts. */
static void count_windings(struct rarity *rarity, const struct model *model, const double values[OBS_COUNT],
                           const double *shifts, int stride, double unseen)
{
    double errors[OBS_COUNT];
    for (int o = OBS_W2; o <= OBS_WIND4; o++) {
        const double error = jackknife_error(shifts + (ptrdiff_t)o * stride, stride);
        const double count = o == OBS_W2 ? values[o] : fmin(values[o], 1 - values[o]);
        const double events = rarity->is_constant[o] ? 0 : pow(count / error, 2);
        rarity->is_rare[o] = events < FEW_EVENTS;
        if (rarity->is_rare[o])
            rarity->least_error[o] =
                fmax(fmax(rarity->least_error[o], error * sqrt(1 + UNSEEN_EVENTS / fmax(events, 1))),
                     o == OBS_W2 ? unseen * winding_shell(model, 1).q / 2 : unseen);
        errors[o] = fmax(error, rarity->least_error[o]);
    }
    for (int shell = 1; shell < WINDING_SHELLS; shell++) {
        const int o = OBS_G_WIND1 + shell - 1;
        rarity->is_rare[o] = rarity->is_rare[OBS_WIND0] || rarity->is_rare[OBS_WIND0 + shell];
        rarity->least_error[o] = rarity->is_rare[o] ? coupling_error(model, shell, values, errors) : 0;
    }
}

/* It has kept a winding throughout, or has hardly wound where the weights say that it often should. */
static bool windings_are_stuck(const struct ensemble *ensemble, const struct rarity *rarity)
{
    const double wound = 1 - ensemble->moments.mean[VALUE_WIND0], least = least_winding_chance(ensemble);
    if (wound > 0.5) return rarity->is_constant[OBS_W2];
    return rarity->is_rare[OBS_WIND0] && wound < least / 10 && least * ensemble->samples > FEW_EVENTS;
}

static enum motion judge_motion(const struct ensemble *ensemble, const struct excitations *excitations, bool is_frozen,
                                double energy_error)
{
    const struct model *model = ensemble->model;
    const double least_energy = ensemble->moments.energy - 5 * energy_error * (double)model_sites(model);
    if (excitations->are_missed || energy_is_impossible(model, ensemble->temperature, least_energy))
        return MOTION_STUCK;
    const double activity = tower_activity(ensemble);
    if (model->size > 1 && ensemble->samples < FEW_EVENTS * activity) return MOTION_SELDOM;
    if (!is_frozen) return MOTION_SOUND;
    if (!excitations->is_uniform) return activity > 1 ? MOTION_SELDOM : MOTION_STUCK;
    return excitations->is_bare && !loops_stay_small(model, ensemble->temperature) ? MOTION_SELDOM : MOTION_SOUND;
}

struct rarity rarity_of(const struct ensemble *ensemble, const double *shifts, int stride, int blocks)
{
    const struct model *model = ensemble->model;
    const struct moments *moments = &ensemble->moments;
    const struct excitations excitations = excitations_of(ensemble);
    const struct sample event = smallest_event(moments, model);
    double values[OBS_COUNT], effects[OBS_COUNT];
    observables_from_defined(moments, model, ensemble->temperature, values);
    sample_effects(moments, model, ensemble->temperature, &event, effects);

    const double unseen = unseen_weight(ensemble, &excitations, lone_site_energy(model));
    const bool is_quiet =
        excitations.is_uniform || moments->energy_variance < MOST_EXCITED_SHARE * pow(lone_site_energy(model), 2);

    struct rarity rarity = {.is_frozen = is_quiet};
    for (int o = 0; o < OBS_COUNT; o++) {
        const double *own = shifts + (ptrdiff_t)o * stride;
        const double error = jackknife_error(own, stride), of_one = effects[o] / ensemble->samples;
        rarity.is_constant[o] = !(error > 0.03 * of_one + 1e-11 * fabs(values[o]));
        const bool may_be_rare = is_quiet || error < sqrt(MANY_SAMPLES) * of_one;
        const double events = rarity.is_constant[o] ? 0 : may_be_rare ? events_in(own, stride, blocks) : INFINITY;
        double least = isinf(events) ? 0 : unseen * effects[o];
        if (events > 0 && isfinite(events)) least = fmax(least, error * sqrt(1 + UNSEEN_EVENTS / events));
        rarity.least_error[o] = fmax(least, excitations.least_error[o]);
        rarity.is_rare[o] = isfinite(events);
    }
    const bool may_wind = model_has(model, HAS_WINDINGS);
    if (may_wind)
        count_windings(&rarity, model, values, shifts, stride,
                       unseen_weight(ensemble, &excitations, winding_energy(model)));
    for (int o = 0; o < OBS_COUNT; o++) rarity.is_frozen &= rarity.is_rare[o];
    const double energy_error = jackknife_error(shifts + (ptrdiff_t)OBS_E * stride, stride);
    rarity.motion =
        judge_motion(ensemble, &excitations, rarity.is_frozen, fmax(energy_error, rarity.least_error[OBS_E]));
    if (may_wind && windings_are_stuck(ensemble, &rarity)) rarity.motion = MOTION_STUCK;
    return rarity;
}
