/* From the curves of one model to its results: crossings, then T_c, then each quantity at T_c. Each is fitted once as
 * chosen, and once for each variation. */
#include <stdlib.h>

#include "analysis/coulomb.h"
#include "analysis/crossings.h"
#include "analysis/diagnostics.h"
#include "analysis/fit/joint_fit.h"
#include "analysis/fit/scaling_fit.h"

enum { MOST_SCALING_FITS = QUANTITY_COUNT * (VARIATION_COUNT + 2) + 1 };

/* Sizes are not given up for a smaller error unless this many degrees of freedom remain to test the ansatz. */
enum { LEAST_FREEDOM = 3 };

/* Factors of the error: a larger smallest size is taken below the first, and the search ends above the second. */
static const double CLEAR_GAIN = 0.95, CLEAR_LOSS = 1.2;

static const struct scaling_fit *add_scaling_fit(struct model_analysis *model, struct scaling_fit_plan plan,
                                                 enum scaling_fit_role role, struct resampled *result)
{
    struct scaling_fit *scaling = &model->scaling_fits[model->scaling_fit_count];
    if (!scaling_fit_run(model, plan, scaling, result)) return NULL;
    model->scaling_fit_count++;
    scaling->role = role;
    if (role == SCALING_FIT_RIVAL) scaling->result = (struct estimate){NAN, NAN};
    return scaling;
}

/* Each variation of an exponent is taken at the same variation of T_c, where that has one. */
static const struct resampled *temperature_for(const struct resampled_fits *fits, enum quantity quantity,
                                               enum variation variation)
{
    const struct resampled *tc = fits->of[QUANTITY_TC];
    return quantity_is_temperature(quantity) || isnan(tc[variation].value) ? tc : &tc[variation];
}

/* The smallest size of VARIATION_SIZES, which must leave more sizes than parameters; 0 if there is none. */
static int raised_size(const struct fit *fit)
{
    int first = fit->first + 1;
    while (first + 1 < fit->first + fit->dof && fit->points[first].size < SIZE_FACTOR * fit->points[fit->first].size)
        first++;
    return fit->dof > 1 ? fit->points[first].size : 0;
}

/* The total error that a smallest size leads to, or NaN. VARIATION_SIZES is left out: it is mostly noise, and the
 * choice would fall wherever that happened to be small. */
static double total_error_with(const struct model_analysis *model, struct resampled_fits *fits,
                               struct ansatz_choice choice, struct scaling_fit_plan plan)
{
    struct resampled *scratch = &fits->of[choice.quantity][VARIATION_SIZES];
    struct scaling_fit chosen, varied;
    if (!scaling_fit_run(model, plan, &chosen, scratch) || chosen.fit.dof < LEAST_FREEDOM) return NAN;
    double error = chosen.result.error;
    for (choice.variation = VARIATION_NEXT_ORDER; choice.variation < VARIATION_COUNT; choice.variation++) {
        plan.ansatz = ansatz_choose(choice);
        if (choice.quantity != QUANTITY_TC) plan.temperature = temperature_for(fits, choice.quantity, choice.variation);
        if (!scaling_fit_run(model, plan, &varied, scratch)) return NAN;
        error = hypot(error, varied.result.value - chosen.result.value);
    }
    return error;
}

/* Small sizes are precise but far from the limit. They are left out for as long as that clearly lowers the error. */
static int best_smallest_size(const struct model_analysis *model, struct resampled_fits *fits,
                              struct ansatz_choice choice, const struct resampled *temperature)
{
    struct scaling_fit_plan plan = {choice.quantity, ansatz_choose(choice), temperature, 0, false};
    double least = total_error_with(model, fits, choice, plan);
    int best = 0;
    for (int place = 1; place < model->size_count; place++) {
        plan.smallest = model->sizes[place].model.size;
        const double error = total_error_with(model, fits, choice, plan);
        if (!(error < CLEAR_LOSS * least)) break;
        if (error > CLEAR_GAIN * least) continue;
        least = error;
        best = plan.smallest;
    }
    resampled_set(&fits->of[choice.quantity][VARIATION_SIZES], NAN, model->size_count);
    return best;
}

static void find_quantity(struct model_analysis *model, struct resampled_fits *fits, enum quantity quantity,
                          const struct resampled *temperature, bool paper)
{
    struct fit all = {0};
    scaling_fit_load_points(model, QUANTITIES[quantity].observable, temperature->value, 0, &all);
    const double span = all.point_count ? (double)all.points[all.point_count - 1].size / all.points[0].size : 0;
    struct ansatz_choice choice = {quantity, VARIATION_NONE, all.point_count, paper, span};
    struct resampled *results = fits->of[quantity];
    const int least_size = paper ? 0 : best_smallest_size(model, fits, choice, temperature);
    const struct scaling_fit *chosen = add_scaling_fit(
        model, (struct scaling_fit_plan){quantity, ansatz_choose(choice), temperature, least_size, true},
        SCALING_FIT_CHOSEN, results);
    if (!chosen) return;
    for (choice.variation = VARIATION_NONE + 1; choice.variation < VARIATION_COUNT; choice.variation++) {
        const struct fit *fit = &chosen->fit;
        /* The others keep the chosen sizes, or the effect of the small ones would be counted twice. */
        const bool of_sizes = choice.variation == VARIATION_SIZES;
        const int smallest = of_sizes ? raised_size(fit) : fit->points[fit->first].size;
        const struct scaling_fit_plan plan = {quantity, ansatz_choose(choice),
                                              temperature_for(fits, quantity, choice.variation), smallest, of_sizes};
        if (smallest) add_scaling_fit(model, plan, SCALING_FIT_VARIATION, &results[choice.variation]);
    }
    struct fit_result *found = &model->of[quantity];
    *found = resampled_fit_result(results, raised_size(&chosen->fit) > 0);
    /* A variation of T_c that failed is missing from all that is taken at T_c. */
    if (!quantity_is_temperature(quantity) && isnan(model->of[QUANTITY_TC].sys)) found->error = found->sys = NAN;
}

static void add_comparisons(struct model_analysis *model, struct resampled_fits *fits, enum quantity quantity)
{
    struct scaling_fit_plan plan = {quantity, ansatz_of_paper(quantity), fits->of[QUANTITY_TC], 0, false};
    add_scaling_fit(model, plan, SCALING_FIT_PAPER, &fits->scratch);
    if (ansatz_of_rival(quantity, &plan.ansatz)) add_scaling_fit(model, plan, SCALING_FIT_RIVAL, &fits->scratch);
}

static void find_tc(struct model_analysis *model, struct resampled_fits *fits, const struct analysis_options *options)
{
    if (options->tc > 0) {
        model->tc_fixed = true;
        model->of[QUANTITY_TC] = (struct fit_result){options->tc, 0, 0, 0};
        resampled_set(fits->of[QUANTITY_TC], options->tc, model->size_count);
        return;
    }
    /* Far below T_c the cumulant is smooth in 1/L too, so the search must start from a crossing. */
    for (int i = model->crossing_count - 1; i >= 0 && model->scaling_fit_count == 0; i--) {
        resampled_set(&fits->scratch, model->crossings[i].temperature.value, model->size_count);
        find_quantity(model, fits, QUANTITY_TC, &fits->scratch, options->paper_forms);
    }
    if (model->scaling_fit_count > 0) crossings_compare(model, &model->scaling_fits[0]);
}

/* The T_c so far; or else the last crossing; or else the middle of the largest size's range. */
static double start_of_joint_fit(const struct model_analysis *model)
{
    const struct curves *largest = &model->sizes[model->size_count - 1];
    if (!isnan(model->of[QUANTITY_TC].value)) return model->of[QUANTITY_TC].value;
    if (model->crossing_count > 0) return model->crossings[model->crossing_count - 1].temperature.value;
    return (largest->lowest + largest->highest) / 2;
}

static void fit_jointly_if_possible(struct model_analysis *model, struct resampled_fits *fits, double omega)
{
    const double start = start_of_joint_fit(model);
    const char *obstacle = joint_fit_obstacle(model, start);
    if (!isnan(model->of[QUANTITY_TC].value)) model->why_plain = obstacle;
    if (obstacle) return;
    model->method = METHOD_BULK;
    if (model->scaling_fit_count > 0) {
        model->scaling_fits[0].role = SCALING_FIT_PLAIN;
        model->scaling_fit_count = 1;
    }
    if (!model->tc_fixed) model->of[QUANTITY_TC] = NO_FIT_RESULT;
    joint_fit_run(model, fits, start, omega);
}

/* The joint fit needs no crossings, so those that are missing matter only without it. */
static bool find_critical_point(struct model_analysis *model, struct resampled_fits *fits,
                                const struct analysis_options *options)
{
    struct warnings misses = {0};
    const bool ok = crossings_find(model, &misses);
    if (ok) find_tc(model, fits, options);
    if (ok && !options->paper_forms && !options->plain_forms) fit_jointly_if_possible(model, fits, options->omega);
    const bool matter = model->method != METHOD_BULK || isnan(model->of[QUANTITY_TC].value);
    for (int i = 0; matter && i < misses.count; i++) warnings_add(&model->warnings, "%s", misses.texts[i]);
    model->warnings.failed |= misses.failed;
    warnings_free(&misses);
    return ok;
}

/* Keeps the order within each quantity. */
static void sort_by_quantity(struct scaling_fit *scaling, int count)
{
    for (int i = 1; i < count; i++) {
        const struct scaling_fit moved = scaling[i];
        int place = i;
        for (; place > 0 && scaling[place - 1].quantity > moved.quantity; place--) scaling[place] = scaling[place - 1];
        scaling[place] = moved;
    }
}

static struct estimate effective_value(const struct model_analysis *model, struct resampled_fits *fits,
                                       enum quantity quantity, const int places[2])
{
    const struct resampled *tc = fits->of[QUANTITY_TC];
    const double span = log((double)model->sizes[places[1]].model.size / model->sizes[places[0]].model.size);
    const bool power = ansatz_of_paper(quantity).law == LAW_POWER;
    struct resampled *slope = &fits->scratch;
    resampled_set(slope, 0, model->size_count);
    for (int end = 0; end < 2; end++) {
        const struct curve_point y =
            curves_point(&model->sizes[places[end]], QUANTITIES[quantity].observable, tc->value);
        const double factor = (end ? 1 : -1) * QUANTITIES[quantity].sign / span;
        const double derivative = power ? factor / y.estimate.value : factor;
        slope->value += factor * (power ? log(y.estimate.value) : y.estimate.value);
        resampled_follow_point(slope, derivative, places[end], &y);
        resampled_follow(slope, derivative * y.slope, tc);
    }
    return resampled_estimate(slope);
}

static void find_effectives(struct model_analysis *model, struct resampled_fits *fits)
{
    const double tc = model->of[QUANTITY_TC].value;
    for (int small = 0; small < model->size_count; small++) {
        const int large = partner_of(model, small);
        if (large < 0 || !curves_cover(&model->sizes[small], tc) || !curves_cover(&model->sizes[large], tc)) continue;
        struct effective *effective = &model->effectives[model->effective_count++];
        effective->small = model->sizes[small].model.size;
        effective->large = model->sizes[large].model.size;
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
            effective->of[q] = quantity_is_temperature(q)
                                   ? (struct estimate){NAN, NAN}
                                   : effective_value(model, fits, q, (const int[]){small, large});
    }
}

static bool analyze_critical_point(struct model_analysis *model, struct resampled_fits *fits,
                                   const struct analysis_options *options)
{
    model->scaling_fits = calloc(MOST_SCALING_FITS, sizeof *model->scaling_fits);
    model->effectives = calloc((size_t)model->size_count, sizeof *model->effectives);
    if (!model->scaling_fits || !model->effectives || !find_critical_point(model, fits, options)) return false;
    if (isnan(model->of[QUANTITY_TC].value)) return true;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        const bool done = q == QUANTITY_TC || (model->method == METHOD_BULK && QUANTITIES[q].bulk != NO_BULK);
        if (!done) find_quantity(model, fits, q, fits->of[QUANTITY_TC], options->paper_forms);
        if (q != QUANTITY_TC || !model->tc_fixed) add_comparisons(model, fits, q);
    }
    sort_by_quantity(model->scaling_fits, model->scaling_fit_count);
    find_effectives(model, fits);
    return true;
}

/* At the temperature that the user gave, or else at those of the largest size that has any. */
static bool analyze_roughness(struct model_analysis *model, const struct analysis_options *options)
{
    const struct curves *largest = &model->sizes[model->size_count - 1];
    while (largest > model->sizes && isnan(largest->lowest)) largest--;
    const int count = options->tc > 0 ? 1 : largest->simulated_count;
    model->roughness = calloc((size_t)count + 1, sizeof *model->roughness);
    if (!model->roughness) return false;
    for (int i = 0; i < count; i++) {
        struct roughness *roughness = &model->roughness[model->roughness_count];
        struct fit *fit = &roughness->fit;
        roughness->temperature = options->tc > 0 ? options->tc : largest->simulated[i];
        scaling_fit_load_points(model, OBS_HSQ, roughness->temperature, 0, fit);
        /* Like hbar, it is a logarithmic profile summed over the lattice. */
        fit->ansatz = ansatz_choose(
            (struct ansatz_choice){QUANTITY_B, VARIATION_NONE, fit->point_count, options->paper_forms, 0});
        if (fit_solve(fit, NULL))
            model->roughness_count++;
        else if (fit->dof >= 0)
            warnings_add(&model->warnings, "hsq cannot be fitted at T = %g; run longer", roughness->temperature);
    }
    return true;
}

bool scaling_analyze(struct model_analysis *model, const struct analysis_options *options)
{
    struct resampled_fits *fits = malloc(sizeof *fits);
    if (!fits) return false;
    model->method = options->paper_forms ? METHOD_PAPER : METHOD_PLAIN;
    model->line = (struct crossing_line){{NAN, NAN}, NAN, NAN, NAN, 0};
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        model->of[q] = NO_FIT_RESULT;
        for (int v = 0; v < VARIATION_COUNT; v++) resampled_set(&fits->of[q][v], NAN, model->size_count);
    }
    const bool ok = model->size_count == 0 || (model->model.corrals ? analyze_roughness(model, options)
                                                                    : analyze_critical_point(model, fits, options));
    coulomb_analyze(model, fits);
    free(fits);
    if (ok) diagnostics_run(model);
    return ok && !model->warnings.failed;
}

void model_analysis_free(struct model_analysis *model)
{
    for (int place = 0; place < model->size_count; place++) curves_free(&model->sizes[place]);
    free(model->sizes);
    free(model->crossings);
    free(model->scaling_fits);
    free(model->effectives);
    free(model->roughness);
    warnings_free(&model->warnings);
    *model = (struct model_analysis){0};
}

const struct curves *analysis_size(const struct model_analysis *model, int size)
{
    const struct curves *curves = model->sizes;
    while (curves->model.size != size) curves++;
    return curves;
}

const struct scaling_fit *analysis_scaling_fit(const struct model_analysis *model, enum quantity quantity,
                                               enum scaling_fit_role role)
{
    for (int i = 0; i < model->scaling_fit_count; i++)
        if (model->scaling_fits[i].quantity == quantity && model->scaling_fits[i].role == role)
            return &model->scaling_fits[i];
    return NULL;
}
