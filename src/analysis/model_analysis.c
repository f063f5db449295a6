#include "analysis/model_analysis.h"

#include <stdlib.h>

void model_analysis_free(struct model_analysis *model)
{
    analysis_select(model, ON_BOTH);
    for (int place = 0; place < model->size_count; place++) curves_free(&model->sizes[place]);
    free(model->all_sizes);
    free(model->all_outlines);
    free(model->roughness);
    warnings_free(&model->warnings);
}

unsigned analysis_boundaries(const struct model_analysis *model)
{
    unsigned found = 0;
    for (int b = 0; b < BOUNDARY_COUNT; b++)
        found |= (unsigned)(model->with[b].outlines + model->with[b].sizes > 0) << b;
    return found ? found : 1U << model->model.boundary;
}

void analysis_select(struct model_analysis *model, unsigned boundaries)
{
    const struct boundary_counts none = {0}, frame = model->with[BOUNDARY_FRAME];
    const struct boundary_counts skipped = boundaries & IN_FRAME ? none : frame;
    model->boundaries = boundaries;
    model->model.boundary = boundaries & IN_FRAME ? BOUNDARY_FRAME : BOUNDARY_PERIODIC;
    model->outlines = model->all_outlines ? model->all_outlines + skipped.outlines : NULL;
    model->sizes = model->all_sizes ? model->all_sizes + skipped.sizes : NULL;
    model->outline_count = model->run_count = model->size_count = 0;
    for (int b = 0; b < BOUNDARY_COUNT; b++) {
        if (!(boundaries & 1U << b)) continue;
        model->outline_count += model->with[b].outlines;
        model->run_count += model->with[b].runs;
        model->size_count += model->with[b].sizes;
    }
}

const char *boundaries_word(unsigned boundaries)
{
    return boundaries == ON_BOTH ? "both" : boundary_word(boundaries == ON_TORUS ? BOUNDARY_PERIODIC : BOUNDARY_FRAME);
}

const struct curves *analysis_size(const struct model_analysis *model, int size)
{
    for (int place = 0; place < model->size_count; place++)
        if (model->sizes[place].model.size == size) return &model->sizes[place];
    return NULL;
}

const struct curves *analysis_largest_size(const struct model_analysis *model)
{
    const struct curves *largest = &model->sizes[model->size_count - 1];
    while (largest > model->sizes && isnan(largest->lowest)) largest--;
    return largest;
}

const struct result *analysis_largest_run(const struct model_analysis *model)
{
    const struct result *best = NULL;
    for (const struct result *run = model->outlines; run < model->outlines + model->outline_count; run++) {
        if (run->progress.rounds == 0 || !analysis_size(model, run->model.size)) continue;
        if (!best || run->model.size > best->model.size || run->progress.rounds > best->progress.rounds) best = run;
    }
    return best;
}

const struct scaling_fit *analysis_scaling_fit(const struct model_analysis *model, enum quantity quantity,
                                               enum scaling_fit_role role)
{
    for (int i = 0; i < model->scaling_fit_count; i++)
        if (!model->scaling_fits[i].name && model->scaling_fits[i].quantity == quantity &&
            model->scaling_fits[i].role == role)
            return &model->scaling_fits[i];
    return NULL;
}

const struct scaling_fit *analysis_shell_fit(const struct model_analysis *model, int shell)
{
    const struct scaling_fit *found = NULL;
    for (const struct scaling_fit *s = model->scaling_fits; s < model->scaling_fits + model->scaling_fit_count; s++)
        if (s->name && s->role == SCALING_FIT_CHOSEN && (int)s->observable == OBS_G_WIND1 + shell) found = s;
    return found;
}

struct traced_verdict verdict_of_size(const struct curves *size)
{
    struct traced_verdict verdict = {0};
    for (const struct reweighted *node = size->nodes; node < size->nodes + size->node_count; node++)
        if (node->verdict.kind != VERDICT_NO_OVERLAP) verdict = traced_verdict_worse(verdict, node->verdict);
    return verdict;
}

enum verdict verdict_of_sizes(const struct model_analysis *model)
{
    enum verdict verdict = VERDICT_OK;
    for (int place = 0; place < model->size_count; place++)
        verdict = verdict_worse(verdict, verdict_of_size(&model->sizes[place]).kind);
    return verdict;
}

struct traced_verdict verdict_of_points(const struct model_analysis *model, const struct fit *fit, double temperature)
{
    struct traced_verdict verdict = {0};
    const bool skips_frame = model->boundaries == ON_BOTH && fit->boundary == BOUNDARY_PERIODIC;
    int place = skips_frame ? model->with[BOUNDARY_FRAME].sizes : 0;
    for (int i = fit->first; i < fit->point_count; i++) {
        while (model->sizes[place].model.size < fit->points[i].size) place++;
        verdict = traced_verdict_worse(verdict, curves_verdict(&model->sizes[place], temperature));
    }
    return verdict;
}

enum verdict verdict_of_fit(const struct model_analysis *model, const struct fit *fit, double temperature)
{
    return verdict_worse(verdict_of_points(model, fit, temperature).kind,
                         fit->q >= POOR_Q ? VERDICT_OK : VERDICT_WEAK_FIT);
}

enum verdict verdict_of_effectives(const struct model_analysis *model)
{
    enum verdict verdict = VERDICT_OK;
    for (int i = 0; i < model->effective_count; i++) verdict = verdict_worse(verdict, model->effectives[i].verdict);
    return verdict;
}
