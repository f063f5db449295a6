#include "analysis/assessment.h"

#include "analysis/scaling_fit.h"

const char *assessment_name(struct assessment verdict)
{
    if (verdict.samples.verdict != VERDICT_OK || assessment_is_ok(verdict))
        return verdict_name(verdict.samples.verdict);
    return verdict.no_result ? "no_result" : "weak_fit";
}

bool assessment_is_ok(struct assessment verdict)
{
    return verdict.samples.verdict == VERDICT_OK && !verdict.no_result && !verdict.weak_fit;
}

struct assessment assessment_join(struct assessment a, struct assessment b)
{
    return (struct assessment){weakness_worse(a.samples, b.samples), a.no_result || b.no_result,
                               a.weak_fit || b.weak_fit};
}

struct assessment assessment_of_size(const struct curves *size)
{
    struct assessment verdict = {0};
    for (const struct reweighted *node = size->nodes; node < size->nodes + size->node_count; node++)
        if (node->weakness.verdict != VERDICT_NO_OVERLAP)
            verdict.samples = weakness_worse(verdict.samples, node->weakness);
    return verdict;
}

struct assessment assessment_of_sizes(const struct model_analysis *model)
{
    struct assessment verdict = {0};
    for (int place = 0; place < model->size_count; place++)
        verdict = assessment_join(verdict, assessment_of_size(&model->sizes[place]));
    return verdict;
}

static struct assessment verdict_at(const struct model_analysis *model, int size, double temperature)
{
    for (const struct curves *curves = model->sizes; curves < model->sizes + model->size_count; curves++)
        if (curves->model.size == size) return (struct assessment){.samples = curves_weakness(curves, temperature)};
    return (struct assessment){.no_result = true};
}

static struct assessment assessment_of_pair(const struct model_analysis *model, int small, int large,
                                            double temperature)
{
    return assessment_join(verdict_at(model, small, temperature), verdict_at(model, large, temperature));
}

static struct assessment assessment_of_points(const struct model_analysis *model, const struct fit *fit,
                                              double temperature)
{
    struct assessment verdict = {0};
    for (int i = fit->first; i < fit->point_count; i++)
        verdict = assessment_join(verdict, verdict_at(model, fit->points[i].size, temperature));
    return verdict;
}

static struct assessment assessment_of_fit(const struct model_analysis *model, const struct fit *fit,
                                           double temperature)
{
    struct assessment verdict = assessment_of_points(model, fit, temperature);
    verdict.weak_fit = !(fit->q >= POOR_Q);
    return verdict;
}

/* Without regard to T_c. A variation may fit poorly, but its samples enter the error. */
static struct assessment own_verdict(const struct model_analysis *model, enum quantity quantity)
{
    struct assessment verdict = {.no_result = isnan(model->of[quantity].value), .weak_fit = model->doubted[quantity]};
    for (const struct scaling_fit *scaling_fit = model->scaling_fits;
         scaling_fit < model->scaling_fits + model->scaling_fit_count; scaling_fit++)
        if (scaling_fit->quantity == quantity && scaling_fit->role <= SCALING_FIT_VARIATION)
            verdict =
                assessment_join(verdict, assessment_of_points(model, &scaling_fit->fit, scaling_fit->temperature));
    return verdict;
}

static struct assessment taken_at_tc(const struct model_analysis *model, struct assessment verdict)
{
    return assessment_join(verdict, own_verdict(model, QUANTITY_TC));
}

struct assessment assessment_of_crossing(const struct model_analysis *model, const struct crossing *crossing)
{
    return assessment_of_pair(model, crossing->small, crossing->large, crossing->temperature.value);
}

struct assessment assessment_of_effective(const struct model_analysis *model, const struct effective *effective)
{
    return taken_at_tc(model,
                       assessment_of_pair(model, effective->small, effective->large, model->of[QUANTITY_TC].value));
}

struct assessment assessment_of_effectives(const struct model_analysis *model)
{
    struct assessment verdict = {0};
    for (int i = 0; i < model->effective_count; i++)
        verdict = assessment_join(verdict, assessment_of_effective(model, &model->effectives[i]));
    return verdict;
}

struct assessment assessment_of_roughness(const struct model_analysis *model, const struct roughness *roughness)
{
    return assessment_of_fit(model, &roughness->fit, roughness->temperature);
}

struct assessment assessment_of_trial(const struct model_analysis *model, const struct scaling_fit *scaling_fit)
{
    if (scaling_fit->role == SCALING_FIT_CHOSEN) return assessment_of_quantity(model, scaling_fit->quantity);
    const struct assessment verdict = assessment_of_fit(model, &scaling_fit->fit, scaling_fit->temperature);
    return scaling_fit->fit.free_temperature ? verdict : taken_at_tc(model, verdict);
}

struct assessment assessment_of_quantity(const struct model_analysis *model, enum quantity quantity)
{
    const struct assessment verdict = own_verdict(model, quantity);
    return quantity <= QUANTITY_TC_POWER ? verdict : taken_at_tc(model, verdict);
}

/* A result that is missing from a set takes a check away from the others. */
static struct assessment join_part(struct assessment whole, struct assessment part)
{
    return assessment_join(whole, (struct assessment){part.samples, false, part.weak_fit || part.no_result});
}

struct assessment assessment_of_couplings(const struct model_analysis *model)
{
    struct assessment verdict = {.no_result = isnan(model->coulomb.g.value), .weak_fit = model->coulomb.doubted};
    for (enum quantity q = QUANTITY_BETA_NU; q <= QUANTITY_INV_NU; q++)
        verdict = join_part(verdict, assessment_of_quantity(model, q));
    return verdict;
}

struct assessment assessment_of_model(const struct model_analysis *model)
{
    struct assessment verdict = {.weak_fit = model->coulomb.doubted};
    if (model->roughness_count == 0 && !analysis_scaling_fit(model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN))
        verdict = assessment_join(assessment_of_sizes(model), (struct assessment){.no_result = true});
    for (int i = 0; i < model->roughness_count; i++)
        verdict = assessment_join(verdict, assessment_of_roughness(model, &model->roughness[i]));
    for (enum quantity q = 0; !model->model.corrals && q < QUANTITY_COUNT; q++)
        verdict = join_part(verdict, assessment_of_quantity(model, q));
    return verdict;
}
