/* T_c from the Binder cumulants, and each other quantity from its own observable there. The size of the correction
 * L^-omega is assumed. */
#include "analysis/diagnostics.h"
#include "analysis/method.h"
#include "analysis/scaling.h"
#include "analysis/substrate.h"
#include "model/family.h"

static bool serves(const struct model_analysis *model)
{
    return model_family(&model->model)->transition != TRANSITION_ROUGHENING;
}

/* Far below T_c the cumulant is smooth in 1/L too, so the search must start from a crossing. */
static void find_tc(struct model_analysis *model, struct resampled_fits *fits)
{
    for (int i = model->crossings.count - 1; i >= 0 && model->scaling_fit_count == 0; i--) {
        resampled_set(&fits->scratch, model->crossings.of[i].temperature.value, model->size_count);
        scaling_find_quantity(model, fits, QUANTITY_TC, &fits->scratch);
    }
    const struct scaling_fit *chosen = analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_CHOSEN);
    if (chosen) crossings_compare(&model->crossings, &chosen->fit, chosen->temperature);
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    (void)earlier;
    model->crossings.observable = QUANTITIES[QUANTITY_TC].observable;
    model->crossings.noun = "Binder cumulants";
    if (!crossings_find(&model->crossings, model->sizes, model->size_count)) return false;
    const bool doubted = substrate_leaves_doubt(model);
    if (doubted) model->crossings.line = NO_CROSSING_LINE;
    if (!scaling_fix_tc(model, fits) && !doubted) find_tc(model, fits);
    scaling_complete(model, fits, 1U << QUANTITY_TC);
    return true;
}

/* There are fits only if the user gave T_c. */
static void diagnose_doubt(struct model_analysis *model)
{
    substrate_warn_of_doubt(model);
    model->verdicts[QUANTITY_TC] = model->verdicts[QUANTITY_TC_POWER] = VERDICT_WEAK_FIT;
    diagnose_critical_point(model);
    for (int i = 0; i < model->scaling_fit_count; i++)
        model->scaling_fits[i].verdict = verdict_worse(model->scaling_fits[i].verdict, VERDICT_WEAK_FIT);
}

static void diagnose(struct model_analysis *model)
{
    if (substrate_leaves_doubt(model)) {
        diagnose_doubt(model);
        return;
    }
    diagnose_critical_point(model);
    if (isnan(model->of[QUANTITY_TC].value)) diagnose_crossings(model);
    crossings_warn_of_misses(&model->crossings, &model->warnings);
}

const struct method plain_method = {"plain", IN_FRAME, serves, NULL, fit, diagnose, FIGURE_CROSSINGS | FIGURE_FITS,
                                    NULL};
