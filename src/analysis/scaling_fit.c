#include "analysis/scaling_fit.h"

#include <gsl/gsl_cdf.h>

enum { MOST_STEPS = 40, MOST_HALVINGS = 20 };

int sizes_covering(const struct model_analysis *model, double temperature)
{
    int count = 0;
    for (int place = 0; place < model->size_count; place++) count += curves_cover(&model->sizes[place], temperature);
    return count;
}

double span_covering(const struct model_analysis *model, double temperature)
{
    double least = INFINITY, most = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (!curves_cover(size, temperature)) continue;
        least = fmin(least, size->model.size);
        most = size->model.size;
    }
    return most / least;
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

/* The x of ansatz_rim, from the upper half of the sizes. It need only be rough, and far from T_c only harmless. */
static double rim_exponent(const struct model_analysis *model, enum quantity quantity, double temperature)
{
    struct fit rim;
    scaling_fit_load_points(model, ansatz_rim(quantity), temperature, 0, &rim);
    if (rim.point_count < 2) return NAN;
    const struct fit_point *middle = &rim.points[(rim.point_count - 1) / 2], *last = &rim.points[rim.point_count - 1];
    const double x = log(fabs(middle->y.value / last->y.value)) / log((double)last->size / middle->size);
    return isfinite(x) ? fmin(fmax(x, 0.02), 0.2) : NAN;
}

static bool fit_at(const struct model_analysis *model, const struct scaling_fit_plan *plan, double temperature,
                   struct scaling_fit *scaling_fit, struct fit_gains *gains)
{
    struct fit *fit = &scaling_fit->fit;
    scaling_fit->temperature = temperature;
    fit->ansatz = plan->ansatz;
    if (fit->ansatz.corrections & CORRECTION_POWER && fit->ansatz.law != LAW_LOG)
        fit->ansatz.omega -= rim_exponent(model, plan->quantity, temperature);
    scaling_fit_load_points(model, quantity_observable(plan->quantity), temperature, plan->smallest, fit);
    return fit_solve(fit, gains);
}

/* Moves the temperature until the fit asks for no further move. Errors are taken as they are at each stop, so that
 * the search has no liking for temperatures where they are large. It keeps the largest size that it starts with, and
 * most of the others: a few sizes would fit almost anywhere, and well below T_c so would all. */
static bool fit_temperature(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                            struct scaling_fit *scaling_fit, struct fit_gains *gains)
{
    if (!fit_at(model, plan, plan->temperature->value, scaling_fit, gains)) return false;
    const int fewest = scaling_fit->fit.point_count - scaling_fit->fit.point_count / 4;
    const struct curves *largest = &model->sizes[model->size_count - 1];
    while (!curves_cover(largest, scaling_fit->temperature)) largest--;
    for (int step = 0;; step++) {
        const struct estimate move = scaling_fit->fit.parameters[scaling_fit->fit.parameter_count - 1];
        const double from = scaling_fit->temperature;
        if (fabs(move.value) < 1e-3 * move.error) return true;
        int halvings = 0;
        for (double to = from + move.value; !curves_cover(largest, to) || sizes_covering(model, to) < fewest;) {
            if (++halvings > MOST_HALVINGS) return false;
            to = from + ldexp(move.value, -halvings);
        }
        /* At the edge of a size's range the search may swing to and fro, as the size comes and goes. */
        if (step == MOST_STEPS) return halvings == 0 && fabs(move.value) < move.error;
        if (!fit_at(model, plan, from + ldexp(move.value, -halvings), scaling_fit, gains)) return false;
    }
}

static void track(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                  const struct scaling_fit *scaling_fit, const struct fit_gains *gains, struct resampled *result)
{
    const struct fit *fit = &scaling_fit->fit;
    const int parameter = fit->free_temperature ? fit->parameter_count - 1 : FIT_LEADING;
    const double sign = quantity_sign(plan->quantity), value = sign * fit->parameters[parameter].value;
    const double stretch = plan->insist && fit->q < POOR_Q ? sqrt(fit->chi2 / fit->dof) : 1;
    double slope = 0; /* of the result with the temperature */
    resampled_set(result, fit->free_temperature ? scaling_fit->temperature + value : value, model->size_count);
    for (int place = 0, i = 0; place < model->size_count; place++) {
        if (!curves_cover(&model->sizes[place], scaling_fit->temperature)) continue;
        const struct curve_point point =
            curves_point(&model->sizes[place], quantity_observable(plan->quantity), scaling_fit->temperature);
        const double gain = sign * gains->of[parameter][i++];
        resampled_follow_point(result, stretch * gain, place, &point);
        slope += gain * point.slope;
    }
    if (!fit->free_temperature) resampled_follow(result, slope, plan->temperature);
}

static bool attempt(const struct model_analysis *model, const struct scaling_fit_plan *plan,
                    struct scaling_fit *scaling_fit, struct fit_gains *gains)
{
    const bool free = plan->quantity == QUANTITY_TC || plan->quantity == QUANTITY_TC_POWER;
    *scaling_fit = (struct scaling_fit){.quantity = plan->quantity, .fit.free_temperature = free};
    return free ? fit_temperature(model, plan, scaling_fit, gains)
                : fit_at(model, plan, plan->temperature->value, scaling_fit, gains);
}

/* What is left must still put the form to a test. */
static bool can_spare_a_size(const struct fit *fit)
{
    return fit->dof > 1 && fit->points[fit->point_count - 1].size >= 2 * fit->points[fit->first + 1].size;
}

/* Q looks at all sizes alike, but a missing correction shows at the smallest: in what that one adds to chi^2. */
static bool is_spoilt_by_smallest(const struct fit *with, const struct fit *without)
{
    return with->first + 1 == without->first && gsl_cdf_chisq_Q(fmax(with->chi2 - without->chi2, 0), 1) < POOR_Q;
}

bool scaling_fit_run(const struct model_analysis *model, struct scaling_fit_plan plan, struct scaling_fit *scaling_fit,
                     struct resampled *result)
{
    struct fit_gains gains, next_gains;
    resampled_set(result, NAN, model->size_count);
    if (!attempt(model, &plan, scaling_fit, &gains)) return false;
    for (struct scaling_fit next = *scaling_fit; plan.insist && can_spare_a_size(&next.fit);) {
        plan.smallest = next.fit.points[next.fit.first].size + 1;
        if (!attempt(model, &plan, &next, &next_gains)) break;
        if (scaling_fit->fit.q >= POOR_Q && !is_spoilt_by_smallest(&scaling_fit->fit, &next.fit)) break;
        if (next.fit.dof > 0 && next.fit.q >= scaling_fit->fit.q) {
            *scaling_fit = next;
            gains = next_gains;
        }
    }
    track(model, &plan, scaling_fit, &gains, result);
    scaling_fit->result = resampled_estimate(result);
    return true;
}
