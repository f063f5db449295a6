/* T_c, the magnetic exponents and B from the joint fit of the bulk observables, in which the size of the correction
 * L^-omega is free. It starts from the plain method's T_c, and fits the other quantities as that does. */
#include "analysis/diagnostics.h"
#include "analysis/fit/joint_fit.h"
#include "analysis/method.h"
#include "analysis/scaling.h"
#include "model/family.h"

static bool serves(const struct model_analysis *model)
{
    return plain_method.serves(model) && model->size_count > 0 && !model->options.plain_forms &&
           !model->options.paper_forms;
}

/* The T_c so far; or else the last crossing; or else the middle of the largest size's range. */
static double start_of_search(const struct model_analysis *model)
{
    const struct curves *largest = &model->sizes[model->size_count - 1];
    if (!isnan(model->of[QUANTITY_TC].value)) return model->of[QUANTITY_TC].value;
    if (model->crossings.count > 0) return model->crossings.of[model->crossings.count - 1].temperature.value;
    return (largest->lowest + largest->highest) / 2;
}

static const char *obstacle(const struct model_analysis *model)
{
    const double temperature = start_of_search(model);
    int count = 0, smallest = 0, largest = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (size->model.size < JOINT_SMALLEST_SIZE || !curves_cover(size, temperature)) continue;
        if (!curves_have(size, OBS_M_BULK, temperature))
            return "some runs began in files of format 1, which have no bulk observables";
        largest = size->model.size;
        if (count++ == 0) smallest = largest;
    }
    if (model_family(&model->model)->transition != TRANSITION_COULOMB_GAS)
        return "the exponent of that correction is not known with a substrate energy";
    if (count < JOINT_FEWEST_SIZES || largest < JOINT_LEAST_SPAN * smallest)
        return "fitting it takes 7 sizes over a factor of 10, and sizes from 6 up will do";
    return NULL;
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    const struct scaling_fit *start = analysis_scaling_fit(earlier, QUANTITY_TC, SCALING_FIT_CHOSEN);
    if (start) {
        model->scaling_fits[model->scaling_fit_count] = *start;
        model->scaling_fits[model->scaling_fit_count++].role = SCALING_FIT_PLAIN;
    }
    scaling_fix_tc(model, fits);
    joint_fit_run(model, fits, start_of_search(earlier));
    unsigned done = 0;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) done |= (unsigned)(QUANTITIES[q].bulk != NO_BULK) << q;
    scaling_complete(model, fits, done);
    return true;
}

/* The joint fit needs no crossings, so those that are missing matter only if it fails. */
static void diagnose(struct model_analysis *model)
{
    diagnose_critical_point(model);
    if (!isnan(model->of[QUANTITY_TC].value)) return;
    if (analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_PLAIN))
        warnings_advise(&model->warnings, ADVISE(LENGTHEN),
                        "the joint fit finds no T_c inside the ladders, so there are no exponents, unless the size of "
                        "the leading correction is assumed with --plain-forms");
    else
        diagnose_crossings(model);
    crossings_warn_of_misses(&model->crossings, &model->warnings);
}

const struct method bulk_method = {"bulk", IN_FRAME, serves, obstacle, fit, diagnose, FIGURE_CROSSINGS | FIGURE_FITS,
                                   NULL};
