#include "analysis/fit/scaling_fit.h"

#include <gsl/gsl_cdf.h>

enum { MOST_STEPS = 40, MOST_HALVINGS = 20 };

int sizes_covering(const struct model_analysis *model, double temperature)
{
    int count = 0;
    for (int place = 0; place < model->size_count; place++) count += curves_cover(&model->sizes[place], temperature);
    return count;
}

void scaling_fit_load_points(const struct model_analysis *model, enum observable observable, double temperature,
                             int smallest, struct fit *fit)
{
    fit->point_count = fit->first = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (!curves_cover(size, temperature)) continue;
        const struct curve_point point = curves_point(size, observable, temperature);
        fit->points[fit->point_count++] = (struct fit_point){size->model.size, point.estimate, point.slope};
        fit->first += size->model.size < smallest;
    }
}

/* The x in the frame's correction L^(x - 1): the exponent of phi or else of m, from the upper half of the sizes. A
 * rough value serves, and the bounds keep it harmless far from T_c. */
static double frame_exponent(const struct model_analysis *model, enum quantity quantity, double temperature)
{
    struct fit frame;
    scaling_fit_load_points(model, QUANTITIES[quantity].observable == OBS_PHI ? OBS_PHI : OBS_M, temperature, 0,
                            &frame);
    if (frame.point_count < 2) return NAN;
    const struct fit_point *middle = &frame.points[(frame.point_count - 1) / 2],
                           *last = &frame.points[frame.point_count - 1];
    const double x = log(fabs(middle->y.value / last->y.value)) / log((double)last->size / middle->size);
    return isfinite(x) ? fmin(fmax(x, 0.02), 0.2) : NAN;
}

static bool fit_at(const struct model_analysis *model, const struct scaling_fit_plan *plan, double temperature,
                   struct scaling_fit *scaling, struct fit_gains *gains)
{
    struct fit *fit = &scaling->fit;
    scaling->temperature = temperature;
    fit->ansatz = plan->ansatz;
    if (fit->ansatz.corrections & CORRECTION_POWER && fit->ansatz.law != LAW_LOG)
        fit->ansatz.omega -= frame_exponent(model, plan->quantity, temperature);
    scaling_fit_load_points(model, QUANTITIES[plan->quantity].observable, temperature, plan->smallest, fit);
    return fit_solve(fit, gains);
}

struct tc_search tc_search_begin(const struct model_analysis *model, double temperature)
{
    const int count = sizes_covering(model, temperature);
    const struct curves *largest = &model->sizes[model->size_count - 1];
    while (largest > model->sizes && !curves_cover(largest, temperature)) largest--;
    return (struct tc_search){.model = model, .largest = largest, .fewest_sizes = count - count / 4};
}

bool tc_search_step(struct tc_search *search, struct estimate move, double *temperature)
{
    int halvings = 0;
    double to = *temperature + move.value;
    while (!curves_cover(search->largest, to) || sizes_covering(search->model, to) < search->fewest_sizes) {
        if (++halvings > MOST_HALVINGS) return false;
        to = *temperature + ldexp(move.value, -halvings);
    }
    *temperature = to;
    if (search->steps++ < MOST_STEPS) return true;
    /* At the edge of a size's range the search may swing to and fro, as the size comes and goes. */
    search->close_enough = halvings == 0 && fabs(move.value) < move.error;
    return false;
}

/* Well below T_c the curves of large sizes are flat, and there a form fits a second time. At T_c the largest size is
 * the steepest, so that the fit follows its curve when that is shifted along T. At the other solution it moves against
 * it. */
static bool follows_largest_size(const struct fit *fit, const struct fit_gains *gains)
{
    const int last = fit->point_count - 1;
    return gains->of[fit->parameter_count - 1][last] * fit->points[last].slope < 0;
}

/* The errors of the points are held fixed in each fit, or the search would favour temperatures where they are large. */
static bool fit_temperature(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                            struct scaling_fit *scaling, struct fit_gains *gains)
{
    double temperature = plan->temperature->value;
    struct tc_search search = tc_search_begin(model, temperature);
    while (fit_at(model, plan, temperature, scaling, gains)) {
        const struct estimate move = scaling->fit.parameters[scaling->fit.parameter_count - 1];
        const bool is_critical = follows_largest_size(&scaling->fit, gains);
        if (fabs(move.value) < 1e-3 * move.error) return is_critical;
        if (!tc_search_step(&search, move, &temperature)) return search.close_enough && is_critical;
    }
    return false;
}

/* Carries the jackknife of the points, and that of T_c, through the fit. */
static void propagate(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                      const struct scaling_fit *scaling, const struct fit_gains *gains, struct resampled *result)
{
    const struct fit *fit = &scaling->fit;
    const int parameter = fit->free_temperature ? fit->parameter_count - 1 : FIT_LEADING;
    const double sign = QUANTITIES[plan->quantity].sign, value = sign * fit->parameters[parameter].value;
    const double stretch = plan->prune && fit->q < POOR_Q ? sqrt(fit->chi2 / fit->dof) : 1;
    double slope = 0; /* of the result with the temperature */
    resampled_set(result, fit->free_temperature ? scaling->temperature + value : value, model->size_count);
    for (int place = 0, i = 0; place < model->size_count; place++) {
        if (!curves_cover(&model->sizes[place], scaling->temperature)) continue;
        const struct curve_point point =
            curves_point(&model->sizes[place], QUANTITIES[plan->quantity].observable, scaling->temperature);
        const double gain = sign * gains->of[parameter][i++];
        resampled_follow_point(result, stretch * gain, place, &point);
        slope += gain * point.slope;
    }
    if (!fit->free_temperature) resampled_follow(result, slope, plan->temperature);
}

static bool fit_once(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                     struct scaling_fit *scaling, struct fit_gains *gains)
{
    *scaling = (struct scaling_fit){.quantity = plan->quantity,
                                    .observable = QUANTITIES[plan->quantity].observable,
                                    .fit.free_temperature = quantity_is_temperature(plan->quantity)};
    return scaling->fit.free_temperature ? fit_temperature(model, plan, scaling, gains)
                                         : fit_at(model, plan, plan->temperature->value, scaling, gains);
}

/* What is left must still put the ansatz to a test. */
static bool can_spare_a_size(const struct fit *fit)
{
    return fit->dof > 1 && fit->points[fit->point_count - 1].size >= 2 * fit->points[fit->first + 1].size;
}

/* Q looks at all sizes alike, but a missing correction shows at the smallest: in what that one adds to chi^2. */
static bool is_spoilt_by_smallest(const struct fit *with, const struct fit *without)
{
    return with->first + 1 == without->first && gsl_cdf_chisq_Q(fmax(with->chi2 - without->chi2, 0), 1) < POOR_Q;
}

bool scaling_fit_run(const struct model_analysis *model, struct scaling_fit_plan plan, struct scaling_fit *scaling,
                     struct resampled *result)
{
    struct fit_gains gains, next_gains;
    resampled_set(result, NAN, model->size_count);
    if (!fit_once(model, &plan, scaling, &gains)) return false;
    for (struct scaling_fit next = *scaling; plan.prune && can_spare_a_size(&next.fit);) {
        plan.smallest = next.fit.points[next.fit.first].size + 1;
        if (!fit_once(model, &plan, &next, &next_gains)) break;
        if (scaling->fit.q >= POOR_Q && !is_spoilt_by_smallest(&scaling->fit, &next.fit)) break;
        if (next.fit.dof > 0 && next.fit.q >= scaling->fit.q) {
            *scaling = next;
            gains = next_gains;
        }
    }
    propagate(model, &plan, scaling, &gains, result);
    scaling->result = resampled_estimate(result);
    return true;
}
