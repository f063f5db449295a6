/* For a surface that roughens, on a torus: T_R from the way in which the couplings of the windings approach 4. */
#include "analysis/diagnostics.h"
#include "analysis/fit/scaling_fit.h"
#include "analysis/method.h"
#include "analysis/scaling.h"
#include "model/family.h"

/* The fit is linear in T, which the couplings are not over more than this share of it. */
static const double MOST_RELATIVE_ERROR = 0.01;

/* Below this Q the form does not describe the data at all, and a stretched error would mean nothing. */
static const double HOPELESS_Q = 1e-9;

static bool serves(const struct model_analysis *model)
{
    return model_family(&model->model)->transition == TRANSITION_ROUGHENING;
}

/* Loops that never touch and may run either way have the symmetry O(2). It holds them on the critical line of the flow
 * at every T above T_R, where the logarithm therefore fits. T_R is where that sets in: u = 0. */
static struct kt_form first_form(const struct model *model)
{
    return model_loops_touch(model)
               ? (struct kt_form){KT_TWO_LOOP, KT_SQUARE | KT_AREA, KT_MOST_SHELLS, KT_SMALLEST_SIZE}
               : (struct kt_form){KT_NO_FLOW, KT_AREA, KT_MOST_SHELLS, KT_SMALLEST_SIZE};
}

/* Variations stay at the chosen fit's temperature. False for one that this method does not have. */
static bool vary(const struct model_analysis *model, enum variation variation, struct kt_fit *fit)
{
    if (variation == VARIATION_SIZES) {
        const double wanted = SIZE_FACTOR * fit->first_size;
        fit->form.smallest = fit->first_size;
        for (int left = fit->size_count; left >= KT_FEWEST_SIZES && fit->form.smallest < wanted; left--)
            fit->form.smallest = kt_next_size(fit, model->sizes, model->size_count, fit->form.smallest);
    } else if (variation == VARIATION_NEXT_ORDER) {
        fit->form.shells = (fit->form.shells + 1) / 2;
    } else if (variation == VARIATION_LEADING) {
        if (fit->form.flow == KT_NO_FLOW)
            fit->form.terms |= KT_AREA_SQUARED;
        else
            fit->form.flow = KT_ONE_LOOP;
    } else {
        return variation == VARIATION_NONE;
    }
    return true;
}

static void list_fit(struct model_analysis *model, const struct kt_fit *fit, enum variation variation,
                     struct estimate result)
{
    struct scaling_fit *scaling = &model->scaling_fits[model->scaling_fit_count++];
    *scaling = (struct scaling_fit){.quantity = QUANTITY_TC,
                                    .observable = kt_observable(0),
                                    .role = variation == VARIATION_NONE ? SCALING_FIT_CHOSEN : SCALING_FIT_VARIATION,
                                    .temperature = fit->temperature,
                                    .result = result,
                                    .form = kt_form_text(fit->form),
                                    .fit = {.free_temperature = true, .dof = fit->dof, .chi2 = fit->chi2, .q = fit->q}};
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (!kt_fit_takes(fit, size)) continue;
        const struct curve_point point = curves_point(size, scaling->observable, fit->temperature);
        scaling->fit.points[scaling->fit.point_count++] =
            (struct fit_point){size->model.size, point.estimate, point.slope};
    }
}

/* Leaving out shells mostly adds noise, as leaving out sizes does. This takes that out of the variation's distance. */
static void discount_noise(struct resampled *varied, const struct resampled *chosen)
{
    const double noise = resampled_covariance(varied, varied) - 2 * resampled_covariance(varied, chosen) +
                         resampled_covariance(chosen, chosen);
    if (isnan(varied->value)) return;
    varied->value = chosen->value + sqrt(fmax(pow(varied->value - chosen->value, 2) - noise, 0));
}

static void add_results(struct model_analysis *model, struct resampled *results)
{
    const struct kt_fit *chosen = &model->kt.fit;
    for (enum variation v = 0; v < VARIATION_COUNT; v++) {
        struct kt_fit fit = *chosen;
        const bool differs = vary(model, v, &fit);
        if (!kt_fit_solve(&fit, model->sizes, model->size_count, &results[v])) continue;
        if (v == VARIATION_NONE && fit.q < POOR_Q) resampled_follow(results, sqrt(fit.chi2 / fit.dof) - 1, results);
        if (differs) list_fit(model, &fit, v, resampled_estimate(&results[v]));
    }
    discount_noise(&results[VARIATION_NEXT_ORDER], results);
    model->kt.temperature = resampled_fit_result(results, true);
}

static bool is_precise(const struct kt_fit *fit)
{
    return fit->move.error < MOST_RELATIVE_ERROR * fit->temperature;
}

static bool fit(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits)
{
    (void)earlier;
    struct kt_fit found = {.form = first_form(&model->model)};
    model->kt.temperature = NO_FIT_RESULT;
    if (kt_search(&found, model->sizes, model->size_count, &model->kt.bracket)) {
        model->kt.fit = found;
        if (is_precise(&found) && found.q >= HOPELESS_Q) add_results(model, fits->of[QUANTITY_TC]);
    }
    if (!scaling_fix_tc(model, fits)) model->of[QUANTITY_TC] = model->kt.temperature;
    return true;
}

/* At the end of the reach of reweighting, longer runs gain little. */
static struct advice advice_for_precision(const struct model_analysis *model)
{
    const struct kt_fit *fit = &model->kt.fit;
    const struct curves *largest = analysis_size(model, fit->last_size);
    const bool is_near = fit->temperature + 2 * fit->move.error >= largest->simulated[0] &&
                         fit->temperature - 2 * fit->move.error <= largest->simulated[largest->simulated_count - 1];
    return is_near ? ADVISE(LENGTHEN) : (struct advice){ACTION_LADDER_AROUND, .value = fit->temperature};
}

static void explain_no_result(struct model_analysis *model)
{
    const struct kt_bracket *seen = &model->kt.bracket;
    const struct kt_fit *fit = &model->kt.fit;
    struct warnings *warnings = &model->warnings;
    if (!kt_sizes_suffice(model->sizes, model->size_count))
        warnings_advise(warnings, model->size_count < FEWEST_SIZES ? ADVISE(NONE) : ADVISE(MORE_SIZES),
                        "T_R takes %d sizes from %d up, over a factor of %d", KT_FEWEST_SIZES, KT_SMALLEST_SIZE,
                        KT_LEAST_SPAN);
    else if (fit->dof > 0 && !is_precise(fit))
        warnings_advise(warnings, advice_for_precision(model), "the windings do not fix T_R to %g%%",
                        100 * MOST_RELATIVE_ERROR);
    else if (fit->dof > 0)
        warnings_advise(warnings, ADVISE(LARGER_SIZES),
                        "the form of Kosterlitz and Thouless does not describe the windings, so there is no T_R");
    else if (isnan(seen->coldest))
        warnings_advise(warnings,
                        verdict_of_sizes(model) > VERDICT_NO_RESULT ? ADVISE(LENGTHEN) : ADVISE(COMMON_LADDER),
                        "there is no T_R, since no temperature is covered by %d sizes over a factor of %d",
                        KT_FEWEST_SIZES, KT_LEAST_SPAN);
    else if (seen->smooth >= seen->warmest)
        warnings_advise(warnings, (struct advice){ACTION_WARMER_LADDER, .value = seen->warmest},
                        "the surface is smooth throughout the ladders, so T_R lies above them");
    else if (seen->rough <= seen->coldest)
        warnings_advise(warnings, (struct advice){ACTION_COLDER_LADDER, .value = seen->coldest},
                        "the surface is rough throughout the ladders, so T_R lies below them");
    else if (seen->smooth < seen->rough)
        warnings_advise(warnings, (struct advice){ACTION_LADDER_AROUND, .value = (seen->smooth + seen->rough) / 2},
                        "the surface is smooth at T = %.4g and rough at %.4g, but the runs do not fix T_R between them",
                        seen->smooth, seen->rough);
    else if (isfinite(seen->smooth))
        warnings_advise(warnings, (struct advice){ACTION_WARMER_LADDER, .value = seen->warmest},
                        "the surface is smooth at T = %.4g, and nowhere clearly rough", seen->smooth);
    else if (isfinite(seen->rough))
        warnings_advise(warnings, (struct advice){ACTION_COLDER_LADDER, .value = seen->coldest},
                        "the surface is rough at T = %.4g, and nowhere clearly smooth", seen->rough);
    else
        warnings_advise(warnings, ADVISE(WIDEN_OR_LENGTHEN), "the windings do not tell on which side T_R lies");
}

static enum verdict check_result(struct model_analysis *model)
{
    const struct kt_fit *fit = &model->kt.fit;
    struct warnings *warnings = &model->warnings;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (size->model.size < fit->form.smallest || isnan(size->lowest) || kt_fit_takes(fit, size)) continue;
        const bool covers = curves_cover(size, fit->temperature);
        warnings_advise(warnings,
                        (struct advice){covers ? ACTION_LENGTHEN : ACTION_ADD_TEMPERATURE,
                                        .value = covers ? 0 : fit->temperature, .size = size->model.size},
                        "size %d is left out for too %s T_R", size->model.size,
                        covers ? "few windings at" : "little overlap with");
    }
    const struct fit_result found = model->kt.temperature;
    if (fabs(model->of[QUANTITY_TC].value - found.value) > 3 * found.error)
        warnings_advise(warnings, ADVISE(CHECK_TC), "the windings give T_R = %.6g, more than three errors from --tc",
                        found.value);
    else if (fit->q < POOR_Q)
        warnings_advise(warnings, ADVISE(LARGER_SIZES),
                        "the fit of the windings is poor even without the smallest sizes, and the error of T_R is "
                        "stretched by sqrt(chi2/dof)");
    else if (!isfinite(found.error))
        warnings_advise(warnings, ADVISE(MORE_SIZES), "the error of T_R is unknown, since a varied fit fails");
    else
        return VERDICT_OK;
    return VERDICT_WEAK_FIT;
}

static void diagnose(struct model_analysis *model)
{
    const bool found = model->scaling_fit_count > 0;
    struct traced_verdict samples = {0};
    for (struct scaling_fit *fit = model->scaling_fits; fit < model->scaling_fits + model->scaling_fit_count; fit++) {
        fit->verdict = verdict_of_fit(model, &fit->fit, fit->temperature);
        samples = traced_verdict_worse(samples, verdict_of_points(model, &fit->fit, fit->temperature));
    }
    if (found)
        model->verdict = check_result(model);
    else
        explain_no_result(model);
    diagnose_answer(model, found, samples);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        model->verdicts[q] = q == QUANTITY_TC ? model->verdict : VERDICT_NO_RESULT;
    model->coulomb.verdict = VERDICT_NO_RESULT;
    if (found) model->scaling_fits->verdict = model->verdict;
}

const struct method roughening_method = {"roughening", ON_TORUS, serves, NULL, fit, diagnose, FIGURE_LOGARITHM, NULL};
