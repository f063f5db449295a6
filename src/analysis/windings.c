#include "analysis/windings.h"

#include <gsl/gsl_cdf.h>
#include <stdlib.h>

#include "analysis/coulomb.h"
#include "analysis/fit/joint_fit.h"
#include "analysis/fit/scaling_fit.h"
#include "analysis/fit/winding_forms.h"
#include "analysis/scaling.h"

/* On a smaller torus the outer shells barely fit. */
static const int SMALLEST[BOUNDARY_COUNT] = {[BOUNDARY_FRAME] = JOINT_SMALLEST_SIZE, [BOUNDARY_PERIODIC] = 4};

/* A fitted omega takes the formula's place if its total error is within what the formula is trusted to. */
static const double USEFUL_OMEGA_ERROR = 0.1;

/* About how far the corrections move the slope of m among small tori. */
static const double ROUGH_BETA_NU_ERROR = 0.01;

/* A fit before its variations. The plan's series are chosen anew for each. */
struct task {
    struct winding_choice choice;
    struct global_plan plan;
};

/* One task under all variations. */
struct outcome {
    struct global_fit fits[WINDING_VARIATIONS];
    bool solved[WINDING_VARIATIONS];
    struct resampled found[WINDING_VARIATIONS][UNKNOWN_COUNT];
};

struct work {
    struct model_analysis *model;
    struct resampled_fits *fits;
    struct outcome main, other;
};

bool windings_have_sizes(const struct model_analysis *model, enum boundary boundary, double temperature)
{
    int count = 0, smallest = 0, largest = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (size->model.boundary != boundary || size->model.size < SMALLEST[boundary] ||
            !curves_have(size, boundary == BOUNDARY_FRAME ? OBS_M_BULK : OBS_G_WIND1, temperature))
            continue;
        largest = size->model.size;
        if (count++ == 0) smallest = largest;
    }
    return count >= WINDINGS_FEWEST_SIZES && largest >= WINDINGS_LEAST_SPAN * smallest;
}

bool windings_find_crossings(struct model_analysis *model)
{
    const int tori = model->with[BOUNDARY_PERIODIC].sizes;
    model->crossings = (struct crossings){.observable = OBS_G_WIND1, .noun = "couplings g_wind1"};
    const bool ok = crossings_find(&model->crossings, model->sizes + model->size_count - tori, tori);
    model->crossings.line = NO_CROSSING_LINE; /* that is the paper's, for Binder cumulants */
    return ok;
}

double windings_start_of_search(const struct model_analysis *model)
{
    const struct curves *largest = analysis_largest_size(model);
    if (model->options.tc > 0) return model->options.tc;
    if (model->crossings.count > 0) return model->crossings.of[model->crossings.count - 1].temperature.value;
    return (largest->lowest + largest->highest) / 2;
}

/* ---- Choosing a fit ---- */

/* The quantities other than the two T_c are fitted at the main fit's T_c, under the same variation. */
static bool solve(const struct work *work, struct task task, int variation, struct global_fit *fit,
                  struct resampled *found)
{
    const enum quantity quantity = task.choice.quantity;
    task.choice.variation = variation;
    winding_forms_choose(work->model, task.choice, &task.plan);
    if (work->model->tc_fixed && quantity != QUANTITY_TC_POWER)
        task.plan.tc = work->fits->of[QUANTITY_TC];
    else if (!quantity_is_temperature(quantity))
        task.plan.tc = &work->main.found[variation][QUANTITY_TC];
    return global_fit_solve(work->model, &task.plan, fit, found);
}

/* The g for the exponents of the corrections. A low g makes them slow, which makes beta/nu noisier still, and the
 * search runs away. So a noisy beta/nu yields to a rough one: the slope of m over the smaller half of the tori. */
static double g_for_corrections(const struct model_analysis *model, const struct global_fit *fit)
{
    int series = 0;
    while (fit->plan.series[series].observable != OBS_M) series++;
    struct fit m;
    global_fit_part(model, fit, series, &m);
    const struct fit_point *small = m.points, *middle = &m.points[m.point_count / 2];
    const double rough = log(small->y.value / middle->y.value) / log((double)middle->size / small->size);
    const struct estimate fitted = fit->of[QUANTITY_BETA_NU];
    const double weight = 1 / (1 + pow(fitted.error / ROUGH_BETA_NU_ERROR, 2));
    return coulomb_bounded_coupling(weight * fitted.value + (1 - weight) * rough);
}

/* The main fit is repeated at the T_c and with the g that it gave, until these stay. The others remain there. */
static bool converge(const struct work *work, struct task *task, struct global_fit *fit)
{
    struct tc_search search = tc_search_begin(work->model, task->plan.temperature);
    while (solve(work, *task, VARIATION_NONE, fit, NULL)) {
        if (task->choice.quantity != QUANTITY_TC) return true;
        const double g = g_for_corrections(work->model, fit);
        const struct estimate move = {fit->of[QUANTITY_TC].value - task->plan.temperature, fit->of[QUANTITY_TC].error};
        if (!(fabs(move.value) > 0.01 * move.error) && fabs(g - task->choice.g) < 0.005) return true;
        if (!tc_search_step(&search, move, &task->plan.temperature)) return search.close_enough;
        task->choice.g = g;
    }
    return false;
}

/* The next size up, if enough remain without the smallest; else 0. */
static int next_smallest(const struct model_analysis *model, const struct global_fit *fit, enum boundary boundary)
{
    int sizes[FIT_MAX_POINTS];
    const int count = global_fit_sizes(model, &fit->plan, boundary, sizes);
    return lround(fit->dof) > 2 && count > WINDINGS_FEWEST_SIZES &&
                   2 * sizes[count - 1] >= WINDINGS_LEAST_SPAN * sizes[1]
               ? sizes[1]
               : 0;
}

/* Leaves out a smallest size for as long as Q is poor, or it adds too much to chi^2; of two, the one that adds more. */
static bool choose_sizes(const struct work *work, struct task *task)
{
    struct global_fit chosen, tried, best_fit;
    if (!converge(work, task, &chosen)) return false;
    for (;; chosen = best_fit) {
        struct task best = *task;
        double least_chance = INFINITY;
        for (enum boundary b = 0; b < BOUNDARY_COUNT; b++) {
            struct task next = *task;
            next.plan.smallest[b] = next_smallest(work->model, &chosen, b);
            if (!next.plan.smallest[b] || !converge(work, &next, &tried)) continue;
            const double chance = gsl_cdf_chisq_Q(fmax(chosen.chi2 - tried.chi2, 0), fmax(chosen.dof - tried.dof, 1));
            if (!(chance < least_chance)) continue;
            least_chance = chance;
            best = next;
            best_fit = tried;
        }
        if (isinf(least_chance) || (chosen.q >= POOR_Q && least_chance >= POOR_Q)) return true;
        *task = best;
    }
}

/* ---- Varying it ---- */

static struct task without_small_sizes(const struct model_analysis *model, struct task task,
                                       const struct global_fit *chosen)
{
    for (enum boundary b = 0; b < BOUNDARY_COUNT; b++) {
        int sizes[FIT_MAX_POINTS];
        const int count = global_fit_sizes(model, &chosen->plan, b, sizes);
        const int spare = (int)fmin(count - WINDINGS_FEWEST_SIZES + 1, round(chosen->dof));
        for (int i = 1; i <= spare && sizes[i - 1] < SIZE_FACTOR * sizes[0]; i++) task.plan.smallest[b] = sizes[i];
    }
    return task;
}

/* Where omega is fitted or exact, that variation would only repeat the chosen fit. */
static bool is_varied(const struct work *work, const struct global_plan *plan, int variation)
{
    return variation != VARIATION_LEADING || (!plan->free_omega && winding_omega_source(work->model) != OMEGA_LATTICE);
}

static bool vary(const struct work *work, struct task task, struct outcome *outcome)
{
    const struct global_fit *chosen = outcome->fits;
    for (int v = 0; v < WINDING_VARIATIONS; v++) {
        const struct task varied = v == VARIATION_SIZES ? without_small_sizes(work->model, task, chosen) : task;
        outcome->solved[v] = solve(work, varied, is_varied(work, &task.plan, v) ? v : VARIATION_NONE, &outcome->fits[v],
                                   outcome->found[v]);
        if (!outcome->solved[VARIATION_NONE]) return false;
    }
    for (int v = 0; chosen->q < POOR_Q && v < WINDING_VARIATIONS; v++)
        for (struct resampled *x = outcome->found[v]; x < outcome->found[v] + UNKNOWN_COUNT; x++)
            resampled_follow(x, sqrt(chosen->chi2 / chosen->dof) - 1, x);
    return true;
}

/* As resampled_fit_result. Leaving out shells probes the terms of high order, as leaving out sizes does, and is as
 * noisy. So only the larger of the two counts. */
static struct fit_result result_of(const struct outcome *outcome, int unknown)
{
    const struct resampled *chosen = &outcome->found[VARIATION_NONE][unknown];
    double excess[WINDING_VARIATIONS], squares = 0;
    for (int v = VARIATION_NONE + 1; v < WINDING_VARIATIONS; v++) {
        excess[v] =
            resampled_excess(&outcome->found[v][unknown], chosen, v == VARIATION_SIZES || v == VARIATION_SHELLS);
        squares += excess[v];
    }
    return resampled_with_sys(chosen, sqrt(squares - fmin(excess[VARIATION_SIZES], excess[VARIATION_SHELLS])));
}

/* ---- The answer ---- */

/* Lists the series that bear on an unknown: all of them for the chosen fit, and the first for each variation. */
static void list_fits(const struct work *work, const struct outcome *outcome, int unknown, enum quantity quantity,
                      const char *name)
{
    struct model_analysis *model = work->model;
    for (int v = 0; v < WINDING_VARIATIONS; v++) {
        const struct global_fit *fit = &outcome->fits[v];
        for (int s = 0; outcome->solved[v] && is_varied(work, &fit->plan, v) && s < fit->plan.count; s++) {
            const struct series *series = &fit->plan.series[s];
            const bool is_common = unknown == QUANTITY_TC || unknown == UNKNOWN_OMEGA;
            const bool all_bear = unknown == UNKNOWN_G && fit->plan.one_coupling;
            if (is_common ? s > 0 && series->unknown != NO_UNKNOWN : !all_bear && series->unknown != unknown) continue;
            if (model->scaling_fit_count == MOST_SCALING_FITS) return;
            struct scaling_fit *scaling = &model->scaling_fits[model->scaling_fit_count];
            *scaling = (struct scaling_fit){.quantity = quantity,
                                            .observable = series->observable,
                                            .role = v == VARIATION_NONE ? SCALING_FIT_CHOSEN : SCALING_FIT_VARIATION,
                                            .temperature = fit->plan.temperature,
                                            .result = resampled_estimate(&outcome->found[v][unknown]),
                                            .name = name,
                                            .is_slope = series->is_slope};
            global_fit_part(model, fit, s, &scaling->fit);
            model->scaling_fit_count += scaling->fit.first < scaling->fit.point_count;
            if (v != VARIATION_NONE) break;
        }
    }
}

static void take_quantity(const struct work *work, const struct outcome *outcome, enum quantity quantity)
{
    const int unknown = quantity_is_temperature(quantity) ? QUANTITY_TC : (int)quantity;
    work->model->of[quantity] = result_of(outcome, unknown);
    for (int v = VARIATION_NONE; v <= VARIATION_SIZES; v++) work->fits->of[quantity][v] = outcome->found[v][unknown];
}

static void take_variances(const struct work *work, const struct outcome *outcome, int unknown, int result)
{
    const struct resampled both[] = {outcome->found[VARIATION_NONE][unknown], outcome->found[VARIATION_SIZES][unknown]};
    resampled_variances(both, work->model->variances[result]);
}

static void find_quantity(struct work *work, struct task task, enum quantity quantity)
{
    const bool in_main_fit = !isnan(work->main.found[VARIATION_NONE][quantity].value);
    const struct outcome *outcome = in_main_fit ? &work->main : &work->other;
    task.choice.quantity = quantity;
    winding_forms_choose(work->model, task.choice, &task.plan);
    if (!in_main_fit && !(task.plan.count > 0 && choose_sizes(work, &task) && vary(work, task, &work->other))) return;
    take_quantity(work, outcome, quantity);
    list_fits(work, outcome, quantity_is_temperature(quantity) ? QUANTITY_TC : (int)quantity, quantity, NULL);
}

/* The rough phase is a Coulomb gas too, and its windings are as smooth in 1 / L. But only at T_c does their slope with
 * temperature grow with L. */
static bool is_critical(const struct model_analysis *model)
{
    const struct fit_result inv_nu = model->of[QUANTITY_INV_NU];
    return model->tc_fixed || inv_nu.value > 2 * inv_nu.stat;
}

/* Starts from the formula's omega, and falls back on it. Returns whether there is a fit in work->other. */
static bool fit_one_coupling(struct work *work, struct task task)
{
    struct model_analysis *model = work->model;
    task.plan.one_coupling = true;
    task.plan.free_omega = model->omega_source == OMEGA_FORMULA;
    if (task.plan.free_omega && vary(work, task, &work->other)) {
        const struct fit_result omega = result_of(&work->other, UNKNOWN_OMEGA);
        if (omega.error <= USEFUL_OMEGA_ERROR) {
            model->omega = omega;
            model->omega_source = OMEGA_FIT;
            return true;
        }
    }
    task.plan.free_omega = false;
    return vary(work, task, &work->other) && isfinite(result_of(&work->other, UNKNOWN_G).error);
}

static void find_answer(struct work *work, struct task task)
{
    struct model_analysis *model = work->model;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (q != QUANTITY_TC) find_quantity(work, task, q);
    if (!is_critical(model)) {
        model->scaling_fit_count = 0;
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++) model->of[q] = NO_FIT_RESULT;
        return;
    }
    model->g_wind = result_of(&work->main, UNKNOWN_G);
    work->fits->g_wind = work->main.found[VARIATION_NONE][UNKNOWN_G];
    model->omega.value = winding_omega(model, task.choice.g);
    model->omega_source = winding_omega_source(model);
    coulomb_analyze(model, work->fits);
    const bool is_joined = model->boundaries == ON_BOTH &&
                           !coulomb_routes_differ(&model->coulomb, ROUTES_MAGNETIC_WIND) &&
                           fit_one_coupling(work, task);
    const struct outcome *last = is_joined ? &work->other : &work->main;
    if (!model->tc_fixed) {
        take_quantity(work, last, QUANTITY_TC);
        list_fits(work, last, QUANTITY_TC, QUANTITY_TC, NULL);
    }
    list_fits(work, &work->main, UNKNOWN_G, QUANTITY_TC, "g_wind");
    take_variances(work, &work->main, UNKNOWN_G, RESULT_G_WIND);
    take_variances(work, last, UNKNOWN_OMEGA, RESULT_OMEGA);
    if (is_joined) {
        take_variances(work, last, UNKNOWN_G, RESULT_G);
        model->g_joint = result_of(last, UNKNOWN_G);
        list_fits(work, last, UNKNOWN_G, QUANTITY_TC, "g");
    }
    if (model->omega_source == OMEGA_FIT) list_fits(work, last, UNKNOWN_OMEGA, QUANTITY_TC, "omega");
    scaling_sort_fits(model);
    struct fit shell;
    global_fit_part(model, last->fits, 0, &shell);
    crossings_compare(&model->crossings, &shell, model->of[QUANTITY_TC].value);
}

bool windings_fit(struct model_analysis *model, struct resampled_fits *fits, double temperature)
{
    struct work *work = calloc(1, sizeof *work);
    if (!work) return false;
    work->model = model;
    work->fits = fits;
    struct task task = {.choice = {QUANTITY_TC, VARIATION_NONE, coulomb_bounded_coupling(0.1)},
                        .plan.temperature = scaling_fix_tc(model, fits) ? model->options.tc : temperature};
    for (enum boundary b = 0; b < BOUNDARY_COUNT; b++) task.plan.smallest[b] = SMALLEST[b];
    if (windings_have_sizes(model, BOUNDARY_PERIODIC, task.plan.temperature) && choose_sizes(work, &task) &&
        vary(work, task, &work->main))
        find_answer(work, task);
    free(work);
    return true;
}
