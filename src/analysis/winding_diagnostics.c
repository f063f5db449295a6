#include "analysis/coulomb.h"
#include "analysis/diagnostics.h"
#include "analysis/windings.h"

/* The error of a common g says nothing of whether its parts agree. */
static void check_routes(struct model_analysis *model)
{
    static const char *const names[ROUTE_PAIRS] = {[ROUTES_MAGNETIC_WIND] = "g from the magnetic exponents and g_wind",
                                                   [ROUTES_THERMAL_WIND] = "g_thermal and g_wind",
                                                   [ROUTES_THERMAL_MAGNETIC] =
                                                       "g_thermal and g from the magnetic exponents"};
    struct coulomb_gas *gas = &model->coulomb;
    for (enum route_pair pair = 0; pair < ROUTE_PAIRS; pair++) {
        if (!coulomb_routes_differ(gas, pair)) continue;
        const bool kept_apart = pair == ROUTES_MAGNETIC_WIND && model->boundaries == ON_BOTH;
        gas->verdict = VERDICT_WEAK_FIT;
        warnings_advise(&model->warnings, ADVISE(LARGER_SIZES),
                        "the routes to g disagree: %s are %.1f errors apart, so no single Coulomb gas describes these "
                        "sizes%s",
                        names[pair], fabs(gas->gaps[pair].value) / gas->gaps[pair].error,
                        kept_apart ? ", and they are not fitted with one g" : "");
    }
}

static void check_one_coupling(struct model_analysis *model)
{
    if (model->boundaries != ON_BOTH || !isnan(model->g_joint.value) ||
        coulomb_routes_differ(&model->coulomb, ROUTES_MAGNETIC_WIND))
        return;
    model->coulomb.verdict = VERDICT_WEAK_FIT;
    warnings_advise(&model->warnings, ADVISE(LENGTHEN),
                    "the fit with one g fails, so g is that of the magnetic exponents");
}

static void explain_failure(struct model_analysis *model)
{
    const struct curves *largest = analysis_largest_size(model);
    const struct crossings *crossings = &model->crossings;
    const double last = crossings->count ? crossings->of[crossings->count - 1].temperature.value : NAN;
    if (!windings_have_sizes(model, BOUNDARY_PERIODIC, windings_start_of_search(model))) {
        const bool has_sizes = model->size_count >= WINDINGS_FEWEST_SIZES && crossings->count > 0 && !model->tc_fixed &&
                               largest->model.size >= WINDINGS_LEAST_SPAN * model->sizes->model.size;
        warnings_advise(&model->warnings,
                        has_sizes ? (struct advice){ACTION_LADDER_AROUND, .value = last} : ADVISE(MORE_SIZES),
                        "nothing is fitted, since " WINDINGS_NEED " that wind at one temperature");
    } else if (crossings->count > 0) {
        warnings_advise(&model->warnings, (struct advice){ACTION_LADDER_AROUND, .value = last},
                        "the windings lead to no T_c inside the ladders, or are too noisy, so there are no exponents");
    } else {
        warnings_add(&model->warnings, "the windings show no critical point, so there are no exponents");
    }
}

/* In the rough phase the curves of all sizes merge, and so show no side. But their g is below 4. */
static void check_for_rough_phase(struct model_analysis *model)
{
    const struct curves *largest = analysis_largest_size(model);
    if (model->crossings.count > 0 || isnan(largest->lowest)) return;
    const struct estimate g = curves_at(largest, OBS_G_WIND1, largest->simulated[0]);
    if (g.value + 3 * g.error < 4)
        warnings_advise(&model->warnings, (struct advice){ACTION_COLDER_LADDER, .value = largest->simulated[0]},
                        "g_wind1 of size %d is below 4 at all its temperatures, as in the rough phase",
                        largest->model.size);
}

void windings_diagnose(struct model_analysis *model)
{
    const bool has_answer = !isnan(model->g_wind.value);
    if (has_answer) {
        check_routes(model);
        check_one_coupling(model);
    }
    diagnose_critical_point(model);
    if (!has_answer && model->size_count > 0) {
        check_for_rough_phase(model);
        crossings_warn_of_misses(&model->crossings, &model->warnings);
        explain_failure(model);
    }
    if (has_answer && model->boundaries != analysis_boundaries(model))
        warnings_advise(&model->warnings, ADVISE(MORE_SIZES),
                        "the frame is not fitted with the torus, since " WINDINGS_NEED
                        " with bulk observables at T_c, and a fit that converges");
}
