#include "analysis/diagnostics.h"

#include <stdio.h>
#include <string.h>

#include "analysis/fit/scaling_fit.h"
#include "analysis/inputs.h"
#include "model/family.h"

/* Words joined by commas, for one warning on several things. */
struct list {
    char text[512];
};

static void list_add(struct list *list, const char *word)
{
    const size_t used = strlen(list->text);
    (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "", word);
}

/* The sizes whose curves cover nothing; or, for a temperature, those that cover something but not that. */
static struct list sizes_missing(const struct model_analysis *model, double temperature)
{
    struct list list = {""};
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        char word[32];
        const bool names_torus = model->boundaries == ON_BOTH && size->model.boundary == BOUNDARY_PERIODIC;
        (void)snprintf(word, sizeof word, "%d%s", size->model.size, names_torus ? " on the torus" : "");
        if (isnan(temperature) ? isnan(size->lowest) : !isnan(size->lowest) && !curves_cover(size, temperature))
            list_add(&list, word);
    }
    return list;
}

/* Weak runs were named as they were read, but only pooling them shows that they disagree with each other. */
static void warn_of_disagreements(struct model_analysis *model)
{
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        const struct traced_verdict verdict = verdict_of_size(size);
        if (verdict.kind == VERDICT_DISAGREE && verdict.other_file)
            warnings_add_verdict(&model->warnings, size_label(&size->model).text, verdict);
    }
}

void diagnose_boundaries(struct model_analysis *model)
{
    const unsigned used = model->boundaries, unused = analysis_boundaries(model) & ~used;
    if (!unused) return;
    analysis_select(model, unused);
    warn_of_disagreements(model);
    warnings_add(&model->warnings,
                 "left out of the fits, whose forms do not hold there: %d run%s with boundary = \"%s\"",
                 model->outline_count, model->outline_count == 1 ? "" : "s", boundaries_word(unused));
    analysis_select(model, used);
}

void diagnose_sizes(struct model_analysis *model)
{
    int usable = 0;
    for (int place = 0; place < model->size_count; place++) usable += !isnan(model->sizes[place].lowest);
    warn_of_disagreements(model);
    const struct list empty = sizes_missing(model, NAN);
    if (*empty.text)
        warnings_advise(&model->warnings, ADVISE(LENGTHEN), "left out for too few samples: size %s", empty.text);
    if (usable < FEWEST_SIZES)
        warnings_advise(&model->warnings, model->size_count < FEWEST_SIZES ? ADVISE(MORE_SIZES) : ADVISE(NONE),
                        "too few sizes: there %s %d, scaling needs %d, and 6 or more over a factor of 4 do it well, as "
                        "with --set 'model.size=[%s]'",
                        usable == 1 ? "is" : "are", usable, FEWEST_SIZES,
                        model->boundaries & IN_FRAME ? "19,27,39,55,79,111" : "8,12,16,24,32,48");
}

void diagnose_answer(struct model_analysis *model, bool has_answer, struct traced_verdict samples)
{
    model->verdict = verdict_worse(model->verdict, samples.kind);
    if (!has_answer)
        model->verdict = verdict_worse(verdict_worse(model->verdict, VERDICT_NO_RESULT), verdict_of_sizes(model));
    if (!has_answer || samples.kind == VERDICT_OK || samples.kind == VERDICT_DISAGREE) return;
    char subject[64];
    (void)snprintf(subject, sizeof subject, "the fits have the verdict %s", VERDICTS[samples.kind].name);
    warnings_add_verdict(&model->warnings, subject, samples);
}

void diagnose_crossings(struct model_analysis *model)
{
    const struct crossings *crossings = &model->crossings;
    if (model->size_count < FEWEST_SIZES) return;
    if (crossings->count == 0)
        warnings_add(&model->warnings,
                     "with no crossing there is no T_c, and so no exponents; if T_c is known, give it with --tc");
    else
        warnings_advise(
            &model->warnings,
            (struct advice){ACTION_LADDER_AROUND, .value = crossings->of[crossings->count - 1].temperature.value},
            "the crossings lead to no T_c inside the ladders, so there are no exponents; it lies a little "
            "below the last crossing");
}

static void check_fits(struct model_analysis *model)
{
    enum { FAILED, UNTESTED, TIGHT, POOR, UNVARIED, FAULTS };
    const struct {
        const char *before, *after; /* the names of the quantities */
        enum action action;
    } faults[FAULTS] = {
        [FAILED] = {"the data do not fix", "", ACTION_MORE_SIZES},
        [UNTESTED] = {"the fits for", " have as many parameters as sizes, so nothing tests them", ACTION_MORE_SIZES},
        [TIGHT] = {"the fits for", " cannot spare their smallest size, so their errors lack what it may do to them",
                   ACTION_MORE_SIZES},
        [POOR] = {"the fits for",
                  " are poor even without the smallest sizes, and their errors are stretched by sqrt(chi2/dof)",
                  model->tc_fixed ? ACTION_CHECK_TC : ACTION_LARGER_SIZES},
        [UNVARIED] = {"the error of", " is unknown, since a varied fit fails or runs astray",
                      ACTION_WIDEN_OR_LENGTHEN}};
    for (int fault = 0; fault < FAULTS; fault++) {
        struct list names = {""};
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
            if (!model_has_observable(&model->model, QUANTITIES[q].observable)) continue;
            const struct scaling_fit *scaling = analysis_scaling_fit(model, q, SCALING_FIT_CHOSEN);
            const bool holds[FAULTS] = {[FAILED] = !scaling && (q != QUANTITY_TC || !model->tc_fixed),
                                        [UNTESTED] = scaling && scaling->fit.dof == 0,
                                        [TIGHT] = scaling && scaling->fit.dof == 1,
                                        [POOR] = scaling && scaling->fit.q < POOR_Q,
                                        [UNVARIED] = scaling && !isfinite(model->of[q].error)};
            if (!holds[fault]) continue;
            list_add(&names, QUANTITIES[q].name);
            model->verdicts[q] = VERDICT_WEAK_FIT;
        }
        if (*names.text)
            warnings_advise(&model->warnings, (struct advice){.action = faults[fault].action}, "%s %s%s",
                            faults[fault].before, names.text, faults[fault].after);
    }
}

/* The means of g go on without an exponent that has no g, or none with an error. And the error of a mean says nothing
 * of whether its parts agree. */
static void check_couplings(struct model_analysis *model)
{
    struct coulomb_gas *gas = &model->coulomb;
    const struct fit_result g = gas->g;
    struct list missing = {""}, apart = {""};
    if (isnan(g.value) && isnan(gas->g_thermal.value)) return;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (quantity_is_exponent(q) && !isfinite(gas->from[q].error)) list_add(&missing, QUANTITIES[q].name);
        if ((QUANTITIES[q].kind == MAGNETIC_EXPONENT || q == QUANTITY_B) &&
            fabs(model->of[q].value - coulomb_predict(q, g.value)) > 3 * model->of[q].error)
            list_add(&apart, QUANTITIES[q].name);
    }
    const bool outside = g.value < 4 - 3 * g.error || g.value > 6 + 3 * g.error;
    if (*missing.text || outside || *apart.text) gas->verdict = VERDICT_WEAK_FIT;
    if (*missing.text)
        warnings_advise(&model->warnings, ADVISE(LENGTHEN),
                        "the means of g leave out %s, for want of a coupling with an error", missing.text);
    if (outside)
        warnings_advise(&model->warnings, ADVISE(CHECK_TC),
                        "g lies outside 4 to 6, where the Coulomb-gas formulas hold");
    else if (*apart.text)
        warnings_advise(&model->warnings, ADVISE(LARGER_SIZES),
                        "g misses %s by more than three errors, so no single Coulomb gas describes these sizes and the "
                        "error of g is too small",
                        apart.text);
}

static void check_results(struct model_analysis *model)
{
    const struct fit_result tc = model->of[QUANTITY_TC], power = model->of[QUANTITY_TC_POWER];
    const struct list absent = sizes_missing(model, tc.value);
    if (*absent.text)
        warnings_advise(&model->warnings, (struct advice){ACTION_LADDER_AROUND, .value = tc.value},
                        "left out for too little overlap with T_c: size %s", absent.text);
    if (sizes_covering(model, tc.value) >= FEWEST_SIZES) check_fits(model);
    if (fabs(tc.value - power.value) > 3 * hypot(tc.error, power.error)) {
        model->verdicts[QUANTITY_TC] = model->verdicts[QUANTITY_TC_POWER] = VERDICT_WEAK_FIT;
        warnings_advise(
            &model->warnings, ADVISE(LARGER_SIZES), "Tc and Tc_power are more than three errors apart, so %s",
            model->tc_fixed ? "--tc may be off" : "the forms miss a correction and the errors are too small");
    }
    check_couplings(model);
}

/* A variation may fit poorly, but its samples enter the error. Returns the verdict on the samples of all quantities. */
static struct traced_verdict pass_verdicts_to_quantities(struct model_analysis *model)
{
    enum verdict *verdicts = model->verdicts;
    struct traced_verdict all = {0};
    for (const struct scaling_fit *fit = model->scaling_fits; fit < model->scaling_fits + model->scaling_fit_count;
         fit++) {
        if (fit->role != SCALING_FIT_CHOSEN && fit->role != SCALING_FIT_VARIATION) continue;
        const struct traced_verdict samples = verdict_of_points(model, &fit->fit, fit->temperature);
        verdicts[fit->quantity] = verdict_worse(verdicts[fit->quantity], samples.kind);
        all = traced_verdict_worse(all, samples);
    }
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (isnan(model->of[q].value)) verdicts[q] = verdict_worse(verdicts[q], VERDICT_NO_RESULT);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (!quantity_is_temperature(q)) verdicts[q] = verdict_worse(verdicts[q], verdicts[QUANTITY_TC]);
    return all;
}

static void pass_verdicts_from_quantities(struct model_analysis *model)
{
    const enum verdict at_tc = model->verdicts[QUANTITY_TC];
    struct coulomb_gas *gas = &model->coulomb;
    for (struct scaling_fit *fit = model->scaling_fits; fit < model->scaling_fits + model->scaling_fit_count; fit++)
        fit->verdict = fit->role == SCALING_FIT_CHOSEN
                           ? model->verdicts[fit->quantity]
                           : verdict_worse(verdict_of_fit(model, &fit->fit, fit->temperature),
                                           fit->fit.free_temperature ? VERDICT_OK : at_tc);
    for (int i = 0; i < model->effective_count; i++)
        model->effectives[i].verdict = verdict_worse(model->effectives[i].verdict, at_tc);
    model->verdict = gas->verdict;
    if (isnan(gas->g.value)) gas->verdict = VERDICT_NO_RESULT;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (!model_has_observable(&model->model, QUANTITIES[q].observable)) continue;
        /* A result that is missing from a set only takes a check away from the others. */
        const enum verdict part = model->verdicts[q] == VERDICT_NO_RESULT ? VERDICT_WEAK_FIT : model->verdicts[q];
        if (quantity_is_exponent(q)) gas->verdict = verdict_worse(gas->verdict, part);
        model->verdict = verdict_worse(model->verdict, part);
    }
}

void diagnose_critical_point(struct model_analysis *model)
{
    const bool has_tc = !isnan(model->of[QUANTITY_TC].value);
    if (has_tc && model_family(&model->model)->transition == TRANSITION_OF_UNKNOWN_KIND)
        warnings_add(&model->warnings,
                     "a substrate energy sets the first layer apart, so the Coulomb-gas formulas are not applied, and "
                     "whether power laws hold is for each fit's Q to say");
    if (has_tc) check_results(model);
    const struct traced_verdict samples = pass_verdicts_to_quantities(model);
    pass_verdicts_from_quantities(model);
    diagnose_answer(model, analysis_scaling_fit(model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN) != NULL, samples);
}
