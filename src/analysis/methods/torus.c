/* T_c and g from the windings on a torus, fitted with the magnetic observables. */
#include "analysis/method.h"
#include "analysis/windings.h"
#include "model/family.h"

/* The options that ask for other forms mean those of a frame. */
static bool serves(const struct model_analysis *model)
{
    return model_family(&model->model)->transition == TRANSITION_COULOMB_GAS && !model->options.plain_forms &&
           !model->options.paper_forms;
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    (void)earlier;
    return windings_find_crossings(model) && windings_fit(model, fits, windings_start_of_search(model));
}

const struct method torus_method = {.name = "torus",
                                    .boundaries = ON_TORUS,
                                    .serves = serves,
                                    .fit = fit,
                                    .diagnose = windings_diagnose,
                                    .figures = FIGURE_SHELLS | FIGURE_FITS,
                                    .gives_way = "the runs on a torus give no T_c; " WINDINGS_NEED " that cover it"};
