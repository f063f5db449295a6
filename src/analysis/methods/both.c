/* The windings on a torus and the bulk observables in a frame together: first with one T_c, and then, if their routes
 * to g agree, with one g and omega free. It starts from the torus's answer. */
#include "analysis/method.h"
#include "analysis/windings.h"

static bool serves(const struct model_analysis *model)
{
    return model->method == &torus_method && model->size_count <= FIT_MAX_POINTS && !isnan(model->g_wind.value) &&
           windings_have_sizes(model, BOUNDARY_FRAME, model->of[QUANTITY_TC].value);
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    return windings_fit(model, fits, earlier->of[QUANTITY_TC].value);
}

const struct method both_method = {.name = "both",
                                   .boundaries = ON_BOTH,
                                   .serves = serves,
                                   .fit = fit,
                                   .diagnose = windings_diagnose,
                                   .figures = FIGURE_SHELLS | FIGURE_FITS,
                                   .gives_way = "the fit of both boundaries finds no T_c"};
