/* For a surface that roughens: the slope of hsq with ln L, temperature by temperature. It tells the rough
 * phase from the smooth one, but in a frame its corrections are too large for it to locate T_R. */
#include <stdlib.h>

#include "analysis/diagnostics.h"
#include "analysis/fit/scaling_fit.h"
#include "analysis/method.h"
#include "model/family.h"

static bool serves(const struct model_analysis *model)
{
    return model_family(&model->model)->transition == TRANSITION_ROUGHENING;
}

/* At the temperature that the user gave, or else at those of the largest size that has any. */
static bool fit_slopes(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    (void)earlier, (void)fits;
    const struct analysis_options *options = &model->options;
    const struct curves *largest = analysis_largest_size(model);
    const int count = options->tc > 0 ? 1 : largest->simulated_count;
    model->roughness = calloc((size_t)count + 1, sizeof *model->roughness);
    if (!model->roughness) return false;
    for (int i = 0; i < count; i++) {
        struct roughness *roughness = &model->roughness[model->roughness_count];
        struct fit *fit = &roughness->fit;
        roughness->temperature = options->tc > 0 ? options->tc : largest->simulated[i];
        scaling_fit_load_points(model, OBS_HSQ, roughness->temperature, 0, fit);
        /* Like hbar, it is a logarithmic profile summed over the lattice. */
        fit->ansatz = ansatz_choose(
            (struct ansatz_choice){QUANTITY_B, VARIATION_NONE, fit->point_count, options->paper_forms, 0});
        if (fit_solve(fit, NULL)) {
            roughness->verdict = verdict_of_fit(model, fit, roughness->temperature);
            model->roughness_count++;
        } else if (fit->dof >= 0) {
            warnings_advise(&model->warnings, ADVISE(LENGTHEN), "hsq cannot be fitted at T = %g",
                            roughness->temperature);
        }
    }
    return true;
}

static void diagnose(struct model_analysis *model)
{
    warnings_add(&model->warnings,
                 "a surface with corrals roughens in a Kosterlitz-Thouless transition, to which crossings, power "
                 "laws and the loop formulas do not apply; hsq is fitted against ln L instead");
    if (model->model.substrate == 0)
        warnings_advise(&model->warnings, ADVISE(USE_TORUS),
                        "the slope of hsq in a frame does not locate the roughening temperature, but the windings do");
    else
        warnings_add(&model->warnings, "the slope of hsq in a frame does not locate the roughening temperature; the "
                                       "windings on a torus do, but only without a substrate energy");
    if (model->roughness_count == 0 && model->size_count >= FEWEST_SIZES)
        warnings_advise(&model->warnings, ADVISE(COMMON_LADDER), "no temperature can be fitted with %d sizes",
                        FEWEST_SIZES);
    struct traced_verdict samples = {0};
    int poor = 0;
    for (const struct roughness *at = model->roughness; at < model->roughness + model->roughness_count; at++) {
        samples = traced_verdict_worse(samples, verdict_of_points(model, &at->fit, at->temperature));
        poor += !(at->fit.q >= POOR_Q);
    }
    if (poor)
        warnings_advise(&model->warnings, ADVISE(LARGER_SIZES),
                        "%d of %d fits of hsq are poor (Q < %g) or have as many parameters as sizes, so their slopes "
                        "may be off by more than their errors",
                        poor, model->roughness_count, POOR_Q);
    model->verdict = poor ? VERDICT_WEAK_FIT : VERDICT_OK;
    diagnose_answer(model, model->roughness_count > 0, samples);
}

/* Its fits have the plain forms, and so the name that scripts know. */
const struct method height_slope_method = {"plain",    IN_FRAME, serves,           NULL,
                                           fit_slopes, diagnose, FIGURE_ROUGHNESS, NULL};
