#include "analysis/scaling.h"

#include "analysis/fit/scaling_fit.h"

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

void scaling_find_quantity(struct model_analysis *model, struct resampled_fits *fits, enum quantity quantity,
                           const struct resampled *temperature)
{
    const bool paper = model->options.paper_forms;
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

bool scaling_fix_tc(struct model_analysis *model, struct resampled_fits *fits)
{
    model->tc_fixed = model->options.tc > 0;
    if (!model->tc_fixed) return false;
    model->of[QUANTITY_TC] = (struct fit_result){model->options.tc, 0, 0, 0};
    resampled_set(fits->of[QUANTITY_TC], model->options.tc, model->size_count);
    return true;
}

void scaling_sort_fits(struct model_analysis *model)
{
    struct scaling_fit *scaling = model->scaling_fits;
    for (int i = 1; i < model->scaling_fit_count; i++) {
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
        const int large = partner_of(model->sizes, model->size_count, small);
        if (large < 0 || !curves_cover(&model->sizes[small], tc) || !curves_cover(&model->sizes[large], tc)) continue;
        struct effective *effective = &model->effectives[model->effective_count++];
        effective->small = model->sizes[small].model.size;
        effective->large = model->sizes[large].model.size;
        effective->verdict = verdict_of_pair(&model->sizes[small], &model->sizes[large], tc);
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
            effective->of[q] = quantity_is_temperature(q)
                                   ? (struct estimate){NAN, NAN}
                                   : effective_value(model, fits, q, (const int[]){small, large});
    }
}

void scaling_complete(struct model_analysis *model, struct resampled_fits *fits, unsigned done)
{
    if (isnan(model->of[QUANTITY_TC].value)) return;
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++) {
        if (!(done >> q & 1)) scaling_find_quantity(model, fits, q, fits->of[QUANTITY_TC]);
        if (q != QUANTITY_TC || !model->tc_fixed) add_comparisons(model, fits, q);
    }
    scaling_sort_fits(model);
    find_effectives(model, fits);
}
