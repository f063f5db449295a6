#include "analysis/diagnostics.h"

#include <stdio.h>
#include <string.h>

#include "analysis/assessment.h"
#include "analysis/fit/scaling_fit.h"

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
        char word[16];
        (void)snprintf(word, sizeof word, "%d", size->model.size);
        if (isnan(temperature) ? isnan(size->lowest) : !isnan(size->lowest) && !curves_cover(size, temperature))
            list_add(&list, word);
    }
    return list;
}

static void check_sizes(struct model_analysis *model)
{
    const struct list empty = sizes_missing(model, NAN);
    int usable = 0;
    for (int place = 0; place < model->size_count; place++) usable += !isnan(model->sizes[place].lowest);
    if (*empty.text)
        warnings_add(&model->warnings, "left out for too few samples: size %s; %s", empty.text,
                     model->unfinished_count ? "let the runs finish" : "extend the runs with more run.sweeps");
    if (usable < FEWEST_SIZES)
        warnings_add(&model->warnings,
                     "too few sizes: there %s %d, scaling needs %d, and 6 or more over a factor of 4 do it well; "
                     "run more, as with --set 'model.size=[19,27,39,55,79,111]'",
                     usable == 1 ? "is" : "are", usable, FEWEST_SIZES);
}

static void check_missing_tc(struct model_analysis *model)
{
    if (model->size_count < FEWEST_SIZES) return;
    if (model->crossing_count == 0) {
        warnings_add(&model->warnings, "with no crossing there is no T_c, and so no exponents; "
                                       "if T_c is known, give it with --tc");
        return;
    }
    if (analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_PLAIN)) {
        warnings_add(&model->warnings, "the joint fit finds no T_c inside the ladders, so there are no exponents; run "
                                       "longer, or assume the size of the leading correction with --plain-forms");
        return;
    }
    const double last = model->crossings[model->crossing_count - 1].temperature.value;
    warnings_add(&model->warnings,
                 "the crossings lead to no T_c inside the ladders, so there are no exponents; it lies a little below "
                 "the last crossing, so run all sizes, and longer, with ladder.around = %.5g",
                 last);
}

static void check_fits(struct model_analysis *model)
{
    struct list failed = {""}, untested = {""}, poor = {""}, unvaried = {""}, tight = {""};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (q == QUANTITY_TC && model->tc_fixed) continue;
        const struct scaling_fit *scaling = analysis_scaling_fit(model, q, SCALING_FIT_CHOSEN);
        const struct {
            bool holds;
            struct list *list;
        } faults[] = {{!scaling, &failed},
                      {scaling && scaling->fit.dof == 0, &untested},
                      {scaling && scaling->fit.dof == 1, &tight},
                      {scaling && scaling->fit.q < POOR_Q, &poor},
                      {scaling && !isfinite(model->of[q].error), &unvaried}};
        for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
            if (faults[i].holds) list_add(faults[i].list, QUANTITIES[q].name);
            model->weak[q] |= faults[i].holds;
        }
    }
    struct warnings *warnings = &model->warnings;
    if (*failed.text) warnings_add(warnings, "the data do not fix %s; run more sizes, or longer", failed.text);
    if (*untested.text)
        warnings_add(warnings,
                     "the fits for %s have as many parameters as sizes, so nothing tests them; run more sizes",
                     untested.text);
    if (*tight.text)
        warnings_add(warnings,
                     "the fits for %s cannot spare their smallest size, so their errors lack what it may do to them; "
                     "run more sizes",
                     tight.text);
    if (*poor.text)
        warnings_add(
            warnings,
            "the fits for %s are poor (Q < %g) even without the smallest sizes, and their errors are stretched "
            "by sqrt(chi2/dof); %s",
            poor.text, POOR_Q, model->tc_fixed ? "check --tc, or run larger sizes" : "run larger sizes");
    if (*unvaried.text)
        warnings_add(warnings,
                     "the error of %s is unknown, since a varied fit does not converge; run longer, on a wider ladder",
                     unvaried.text);
}

/* The means of g go on without an exponent that has no g, or none with an error. */
static void check_parts_of_coupling(struct model_analysis *model)
{
    struct coulomb_gas *gas = &model->coulomb;
    struct list missing = {""};
    if (isnan(gas->g.value) && isnan(gas->g_thermal.value)) return;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (quantity_is_exponent(q) && !isfinite(gas->from[q].error)) list_add(&missing, QUANTITIES[q].name);
    if (!*missing.text) return;
    gas->weak = true;
    warnings_add(&model->warnings, "the means of g leave out %s, for want of a coupling with an error; run longer",
                 missing.text);
}

/* The error of g is that of a mean, and says nothing of whether its parts agree. */
static void check_coupling(struct model_analysis *model)
{
    const struct fit_result g = model->coulomb.g;
    struct list apart = {""};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if ((QUANTITIES[q].kind == MAGNETIC_EXPONENT || q == QUANTITY_B) &&
            fabs(model->of[q].value - coulomb_predict(q, g.value)) > 3 * model->of[q].error)
            list_add(&apart, QUANTITIES[q].name);
    const bool outside = g.value < 4 - 3 * g.error || g.value > 6 + 3 * g.error;
    model->coulomb.weak |= outside || *apart.text;
    if (outside)
        warnings_add(&model->warnings, "g lies outside 4 to 6, where the Coulomb-gas formulas hold; check T_c");
    else if (*apart.text)
        warnings_add(&model->warnings,
                     "g misses %s by more than three errors, so no single Coulomb gas describes these sizes and the "
                     "error of g is too small; run larger sizes",
                     apart.text);
}

static void check_results(struct model_analysis *model)
{
    const struct fit_result tc = model->of[QUANTITY_TC], power = model->of[QUANTITY_TC_POWER];
    const struct list absent = sizes_missing(model, tc.value);
    if (*absent.text)
        warnings_add(&model->warnings,
                     "left out for too little overlap with T_c: size %s; add a run with ladder.around = %.6g",
                     absent.text, tc.value);
    if (sizes_covering(model, tc.value) >= FEWEST_SIZES) check_fits(model);
    if (fabs(tc.value - power.value) > 3 * hypot(tc.error, power.error)) {
        model->weak[QUANTITY_TC] = model->weak[QUANTITY_TC_POWER] = true;
        warnings_add(&model->warnings,
                     "Tc and Tc_power are more than three errors apart, so %s; run larger sizes to decide",
                     model->tc_fixed ? "--tc may be off" : "the forms miss a correction and the errors are too small");
    }
    check_parts_of_coupling(model);
    check_coupling(model);
}

static void check_roughness(struct model_analysis *model)
{
    warnings_add(&model->warnings,
                 "a surface with corrals roughens in a Kosterlitz-Thouless transition, to which crossings, power "
                 "laws and the loop formulas do not apply; hsq is fitted against ln L instead");
    if (model->roughness_count == 0 && model->size_count >= FEWEST_SIZES)
        warnings_add(&model->warnings, "no temperature can be fitted with %d sizes; run all sizes on one ladder",
                     FEWEST_SIZES);
    int weak = 0;
    for (int i = 0; i < model->roughness_count; i++)
        weak += assessment_of_roughness(model, &model->roughness[i]).weak_fit;
    if (weak)
        warnings_add(&model->warnings,
                     "%d of %d fits of hsq are poor (Q < %g) or have as many parameters as sizes, so their slopes may "
                     "be off by more than their errors; run more and larger sizes",
                     weak, model->roughness_count, POOR_Q);
}

/* Weak runs were named as they were read, but only pooling them shows that they disagree. */
static void check_samples(struct model_analysis *model)
{
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        const struct weakness weakness = assessment_of_size(size).samples;
        if (weakness.verdict == VERDICT_DISAGREE)
            warnings_add(&model->warnings, "size %d: %s", size->model.size, weakness_text(weakness).text);
    }
    const struct assessment assessment = assessment_of_model(model);
    if (!assessment.no_result && assessment.samples.verdict != VERDICT_OK &&
        assessment.samples.verdict != VERDICT_DISAGREE)
        warnings_add(&model->warnings, "the fits have the verdict %s: %s", assessment_name(assessment),
                     weakness_text(assessment.samples).text);
}

void diagnostics_run(struct model_analysis *model)
{
    check_samples(model);
    check_sizes(model);
    if (model->model.corrals) {
        check_roughness(model);
        return;
    }
    if (model->model.substrate != 0)
        warnings_add(&model->warnings,
                     "a substrate energy sets the first layer apart, so the Coulomb-gas formulas are not applied; the "
                     "Binder cumulants need not cross, and whether power laws hold is for each fit's Q to say");
    if (isnan(model->of[QUANTITY_TC].value))
        check_missing_tc(model);
    else
        check_results(model);
}
