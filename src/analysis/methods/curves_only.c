/* For runs on a torus that no other method fits. It gives no answer, and says where their values are. */
#include "analysis/diagnostics.h"
#include "analysis/method.h"

static bool serves(const struct model_analysis *model)
{
    (void)model;
    return true;
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    (void)model, (void)earlier, (void)fits;
    return true;
}

static void diagnose(struct model_analysis *model)
{
    warnings_add(&model->warnings,
                 "nothing is fitted, since the forms of the fits hold in a frame and these runs are on a torus; "
                 "`terrace summary` gives their observables, and `terrace report` draws g_wind against T");
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) model->verdicts[q] = VERDICT_NO_RESULT;
    model->coulomb.verdict = VERDICT_NO_RESULT;
    diagnose_answer(model, false, (struct traced_verdict){0});
}

const struct method curves_only_method = {"none", ON_TORUS, serves, NULL, fit, diagnose, 0, NULL};
