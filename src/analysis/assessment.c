#include "analysis/assessment.h"

#include "analysis/fit/scaling_fit.h"

const char *assessment_name(struct assessment assessment)
{
    if (assessment.samples.verdict != VERDICT_OK || assessment_is_ok(assessment))
        return VERDICTS[assessment.samples.verdict].name;
    return assessment.no_result ? "no_result" : "weak_fit";
}

bool assessment_is_ok(struct assessment assessment)
{
    return assessment.samples.verdict == VERDICT_OK && !assessment.no_result && !assessment.weak_fit;
}

struct assessment assessment_join(struct assessment a, struct assessment b)
{
    return (struct assessment){weakness_worse(a.samples, b.samples), a.no_result || b.no_result,
                               a.weak_fit || b.weak_fit};
}

struct assessment assessment_of_size(const struct curves *size)
{
    struct assessment assessment = {0};
    for (const struct reweighted *node = size->nodes; node < size->nodes + size->node_count; node++)
        if (node->weakness.verdict != VERDICT_NO_OVERLAP)
            assessment.samples = weakness_worse(assessment.samples, node->weakness);
    return assessment;
}

struct assessment assessment_of_sizes(const struct model_analysis *model)
{
    struct assessment assessment = {0};
    for (int place = 0; place < model->size_count; place++)
        assessment = assessment_join(assessment, assessment_of_size(&model->sizes[place]));
    return assessment;
}

static struct assessment assessment_at(const struct model_analysis *model, int size, double temperature)
{
    return (struct assessment){.samples = curves_weakness(analysis_size(model, size), temperature)};
}

static struct assessment assessment_of_pair(const struct model_analysis *model, int small, int large,
                                            double temperature)
{
    return assessment_join(assessment_at(model, small, temperature), assessment_at(model, large, temperature));
}

static struct assessment assessment_of_points(const struct model_analysis *model, const struct fit *fit,
                                              double temperature)
{
    struct assessment assessment = {0};
    for (int i = fit->first; i < fit->point_count; i++)
        assessment = assessment_join(assessment, assessment_at(model, fit->points[i].size, temperature));
    return assessment;
}

static struct assessment assessment_of_fit(const struct model_analysis *model, const struct fit *fit,
                                           double temperature)
{
    struct assessment assessment = assessment_of_points(model, fit, temperature);
    assessment.weak_fit = !(fit->q >= POOR_Q);
    return assessment;
}

/* Without regard to T_c. A variation may fit poorly, but its samples enter the error. */
static struct assessment own_assessment(const struct model_analysis *model, enum quantity quantity)
{
    struct assessment assessment = {.no_result = isnan(model->of[quantity].value), .weak_fit = model->weak[quantity]};
    for (const struct scaling_fit *scaling = model->scaling_fits;
         scaling < model->scaling_fits + model->scaling_fit_count; scaling++)
        if (scaling->quantity == quantity &&
            (scaling->role == SCALING_FIT_CHOSEN || scaling->role == SCALING_FIT_VARIATION))
            assessment = assessment_join(assessment, assessment_of_points(model, &scaling->fit, scaling->temperature));
    return assessment;
}

static struct assessment taken_at_tc(const struct model_analysis *model, struct assessment assessment)
{
    return assessment_join(assessment, own_assessment(model, QUANTITY_TC));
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
    struct assessment assessment = {0};
    for (int i = 0; i < model->effective_count; i++)
        assessment = assessment_join(assessment, assessment_of_effective(model, &model->effectives[i]));
    return assessment;
}

struct assessment assessment_of_roughness(const struct model_analysis *model, const struct roughness *roughness)
{
    return assessment_of_fit(model, &roughness->fit, roughness->temperature);
}

struct assessment assessment_of_scaling_fit(const struct model_analysis *model, const struct scaling_fit *scaling)
{
    if (scaling->role == SCALING_FIT_CHOSEN) return assessment_of_quantity(model, scaling->quantity);
    const struct assessment assessment = assessment_of_fit(model, &scaling->fit, scaling->temperature);
    return scaling->fit.free_temperature ? assessment : taken_at_tc(model, assessment);
}

struct assessment assessment_of_quantity(const struct model_analysis *model, enum quantity quantity)
{
    const struct assessment assessment = own_assessment(model, quantity);
    return quantity_is_temperature(quantity) ? assessment : taken_at_tc(model, assessment);
}

/* A result that is missing from a set takes a check away from the others. */
static struct assessment join_part(struct assessment whole, struct assessment part)
{
    return assessment_join(whole, (struct assessment){part.samples, false, part.weak_fit || part.no_result});
}

struct assessment assessment_of_couplings(const struct model_analysis *model)
{
    struct assessment assessment = {.no_result = isnan(model->coulomb.g.value), .weak_fit = model->coulomb.weak};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (quantity_is_exponent(q)) assessment = join_part(assessment, assessment_of_quantity(model, q));
    return assessment;
}

struct assessment assessment_of_model(const struct model_analysis *model)
{
    struct assessment assessment = {.weak_fit = model->coulomb.weak};
    if (model->roughness_count == 0 && !analysis_scaling_fit(model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN))
        assessment = assessment_join(assessment_of_sizes(model), (struct assessment){.no_result = true});
    for (int i = 0; i < model->roughness_count; i++)
        assessment = assessment_join(assessment, assessment_of_roughness(model, &model->roughness[i]));
    for (enum quantity q = 0; !model->model.corrals && q < QUANTITY_COUNT; q++)
        assessment = join_part(assessment, assessment_of_quantity(model, q));
    return assessment;
}
