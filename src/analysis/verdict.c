#include "analysis/verdict.h"

#include "analysis/trial.h"

const char *verdict_name(struct verdict verdict)
{
    if (verdict.samples.soundness != SOUND || verdict_is_ok(verdict)) return soundness_name(verdict.samples.soundness);
    return verdict.no_result ? "no_result" : "weak_fit";
}

bool verdict_is_ok(struct verdict verdict)
{
    return verdict.samples.soundness == SOUND && !verdict.no_result && !verdict.weak_fit;
}

struct verdict verdict_join(struct verdict a, struct verdict b)
{
    return (struct verdict){doubt_worse(a.samples, b.samples), a.no_result || b.no_result, a.weak_fit || b.weak_fit};
}

struct verdict verdict_of_size(const struct curves *size)
{
    struct verdict verdict = {0};
    for (const struct reweighted *node = size->nodes; node < size->nodes + size->node_count; node++)
        if (node->doubt.soundness != UNSOUND_NO_OVERLAP) verdict.samples = doubt_worse(verdict.samples, node->doubt);
    return verdict;
}

struct verdict verdict_of_sizes(const struct model_analysis *model)
{
    struct verdict verdict = {0};
    for (int place = 0; place < model->size_count; place++)
        verdict = verdict_join(verdict, verdict_of_size(&model->sizes[place]));
    return verdict;
}

static struct verdict verdict_at(const struct model_analysis *model, int size, double temperature)
{
    for (const struct curves *curves = model->sizes; curves < model->sizes + model->size_count; curves++)
        if (curves->model.size == size) return (struct verdict){.samples = curves_doubt(curves, temperature)};
    return (struct verdict){.no_result = true};
}

static struct verdict verdict_of_pair(const struct model_analysis *model, int small, int large, double temperature)
{
    return verdict_join(verdict_at(model, small, temperature), verdict_at(model, large, temperature));
}

static struct verdict verdict_of_points(const struct model_analysis *model, const struct fit *fit, double temperature)
{
    struct verdict verdict = {0};
    for (int i = fit->first; i < fit->point_count; i++)
        verdict = verdict_join(verdict, verdict_at(model, fit->points[i].size, temperature));
    return verdict;
}

static struct verdict verdict_of_fit(const struct model_analysis *model, const struct fit *fit, double temperature)
{
    struct verdict verdict = verdict_of_points(model, fit, temperature);
    verdict.weak_fit = !(fit->q >= POOR_Q);
    return verdict;
}

/* Without regard to T_c. A variation may fit poorly, but its samples enter the error. */
static struct verdict own_verdict(const struct model_analysis *model, enum quantity quantity)
{
    struct verdict verdict = {.no_result = isnan(model->of[quantity].value), .weak_fit = model->doubted[quantity]};
    for (const struct trial *trial = model->trials; trial < model->trials + model->trial_count; trial++)
        if (trial->quantity == quantity && trial->role <= TRIAL_VARIATION)
            verdict = verdict_join(verdict, verdict_of_points(model, &trial->fit, trial->temperature));
    return verdict;
}

static struct verdict taken_at_tc(const struct model_analysis *model, struct verdict verdict)
{
    return verdict_join(verdict, own_verdict(model, QUANTITY_TC));
}

struct verdict verdict_of_crossing(const struct model_analysis *model, const struct crossing *crossing)
{
    return verdict_of_pair(model, crossing->small, crossing->large, crossing->temperature.value);
}

struct verdict verdict_of_effective(const struct model_analysis *model, const struct effective *effective)
{
    return taken_at_tc(model, verdict_of_pair(model, effective->small, effective->large, model->of[QUANTITY_TC].value));
}

struct verdict verdict_of_effectives(const struct model_analysis *model)
{
    struct verdict verdict = {0};
    for (int i = 0; i < model->effective_count; i++)
        verdict = verdict_join(verdict, verdict_of_effective(model, &model->effectives[i]));
    return verdict;
}

struct verdict verdict_of_roughness(const struct model_analysis *model, const struct roughness *roughness)
{
    return verdict_of_fit(model, &roughness->fit, roughness->temperature);
}

struct verdict verdict_of_trial(const struct model_analysis *model, const struct trial *trial)
{
    if (trial->role == TRIAL_CHOSEN) return verdict_of_quantity(model, trial->quantity);
    const struct verdict verdict = verdict_of_fit(model, &trial->fit, trial->temperature);
    return trial->fit.free_temperature ? verdict : taken_at_tc(model, verdict);
}

struct verdict verdict_of_quantity(const struct model_analysis *model, enum quantity quantity)
{
    const struct verdict verdict = own_verdict(model, quantity);
    return quantity <= QUANTITY_TC_POWER ? verdict : taken_at_tc(model, verdict);
}

/* A result that is missing from a set takes a check away from the others. */
static struct verdict join_part(struct verdict whole, struct verdict part)
{
    return verdict_join(whole, (struct verdict){part.samples, false, part.weak_fit || part.no_result});
}

struct verdict verdict_of_couplings(const struct model_analysis *model)
{
    struct verdict verdict = {.no_result = isnan(model->coulomb.g.value), .weak_fit = model->coulomb.doubted};
    for (enum quantity q = QUANTITY_BETA_NU; q <= QUANTITY_INV_NU; q++)
        verdict = join_part(verdict, verdict_of_quantity(model, q));
    return verdict;
}

struct verdict verdict_of_model(const struct model_analysis *model)
{
    struct verdict verdict = {.weak_fit = model->coulomb.doubted};
    if (model->roughness_count == 0 && !analysis_trial(model, QUANTITY_BETA_NU, TRIAL_CHOSEN))
        verdict = verdict_join(verdict_of_sizes(model), (struct verdict){.no_result = true});
    for (int i = 0; i < model->roughness_count; i++)
        verdict = verdict_join(verdict, verdict_of_roughness(model, &model->roughness[i]));
    for (enum quantity q = 0; !model->model.corrals && q < QUANTITY_COUNT; q++)
        verdict = join_part(verdict, verdict_of_quantity(model, q));
    return verdict;
}
