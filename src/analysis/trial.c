#include "analysis/trial.h"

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

void trial_load_points(const struct model_analysis *model, enum observable observable, double temperature, int smallest,
                       struct fit *fit)
{
    fit->point_count = fit->first = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        if (!curves_cover(size, temperature)) continue;
        const struct curve_point point = curves_point(size, observable, temperature);
        fit->points[fit->point_count++] = (struct fit_point){size->model.size, point.estimate, point.slope};
        fit->first += size->model.size < smallest;
    }
}

/* The x of form_rim, from the upper half of the sizes. It need only be rough, and far from T_c only harmless. */
static double rim_exponent(const struct model_analysis *model, enum quantity quantity, double temperature)
{
    struct fit rim;
    trial_load_points(model, form_rim(quantity), temperature, 0, &rim);
    if (rim.point_count < 2) return NAN;
    const struct fit_point *middle = &rim.points[(rim.point_count - 1) / 2], *last = &rim.points[rim.point_count - 1];
    const double x = log(fabs(middle->y.value / last->y.value)) / log((double)last->size / middle->size);
    return isfinite(x) ? fmin(fmax(x, 0.02), 0.2) : NAN;
}

static bool fit_at(const struct model_analysis *model, const struct trial_plan *plan, double temperature,
                   struct trial *trial, struct fit_gains *gains)
{
    struct fit *fit = &trial->fit;
    trial->temperature = temperature;
    fit->form = plan->form;
    if (fit->form.corrections & CORRECTION_POWER && fit->form.law != LAW_LOG)
        fit->form.omega -= rim_exponent(model, plan->quantity, temperature);
    trial_load_points(model, quantity_observable(plan->quantity), temperature, plan->smallest, fit);
    return fit_solve(fit, gains);
}

/* Moves the temperature until the fit asks for no further move. Errors are taken as they are at each stop, so that
 * the search has no liking for temperatures where they are large. It keeps the largest size that it starts with, and
 * most of the others: a few sizes would fit almost anywhere, and well below T_c so would all. */
static bool fit_temperature(const struct model_analysis *model, const struct trial_plan *plan, struct trial *trial,
                            struct fit_gains *gains)
{
    if (!fit_at(model, plan, plan->temperature->value, trial, gains)) return false;
    const int fewest = trial->fit.point_count - trial->fit.point_count / 4;
    const struct curves *largest = &model->sizes[model->size_count - 1];
    while (!curves_cover(largest, trial->temperature)) largest--;
    for (int step = 0;; step++) {
        const struct estimate move = trial->fit.parameters[trial->fit.parameter_count - 1];
        const double from = trial->temperature;
        if (fabs(move.value) < 1e-3 * move.error) return true;
        int halvings = 0;
        for (double to = from + move.value; !curves_cover(largest, to) || sizes_covering(model, to) < fewest;) {
            if (++halvings > MOST_HALVINGS) return false;
            to = from + ldexp(move.value, -halvings);
        }
        /* At the edge of a size's range the search may swing to and fro, as the size comes and goes. */
        if (step == MOST_STEPS) return halvings == 0 && fabs(move.value) < move.error;
        if (!fit_at(model, plan, from + ldexp(move.value, -halvings), trial, gains)) return false;
    }
}

static void track(const struct model_analysis *model, const struct trial_plan *plan, const struct trial *trial,
                  const struct fit_gains *gains, struct tracked *result)
{
    const struct fit *fit = &trial->fit;
    const int parameter = fit->free_temperature ? fit->parameter_count - 1 : FIT_LEADING;
    const double sign = quantity_sign(plan->quantity), value = sign * fit->parameters[parameter].value;
    const double stretch = plan->insist && fit->q < POOR_Q ? sqrt(fit->chi2 / fit->dof) : 1;
    double slope = 0; /* of the result with the temperature */
    tracked_set(result, fit->free_temperature ? trial->temperature + value : value, model->size_count);
    for (int place = 0, i = 0; place < model->size_count; place++) {
        if (!curves_cover(&model->sizes[place], trial->temperature)) continue;
        const struct curve_point point =
            curves_point(&model->sizes[place], quantity_observable(plan->quantity), trial->temperature);
        const double gain = sign * gains->of[parameter][i++];
        tracked_follow_point(result, stretch * gain, place, &point);
        slope += gain * point.slope;
    }
    if (!fit->free_temperature) tracked_follow(result, slope, plan->temperature);
}

static bool attempt(const struct model_analysis *model, const struct trial_plan *plan, struct trial *trial,
                    struct fit_gains *gains)
{
    const bool free = plan->quantity == QUANTITY_TC || plan->quantity == QUANTITY_TC_POWER;
    *trial = (struct trial){.quantity = plan->quantity, .fit.free_temperature = free};
    return free ? fit_temperature(model, plan, trial, gains)
                : fit_at(model, plan, plan->temperature->value, trial, gains);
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

bool trial_run(const struct model_analysis *model, struct trial_plan plan, struct trial *trial, struct tracked *result)
{
    struct fit_gains gains, next_gains;
    tracked_set(result, NAN, model->size_count);
    if (!attempt(model, &plan, trial, &gains)) return false;
    for (struct trial next = *trial; plan.insist && can_spare_a_size(&next.fit);) {
        plan.smallest = next.fit.points[next.fit.first].size + 1;
        if (!attempt(model, &plan, &next, &next_gains)) break;
        if (trial->fit.q >= POOR_Q && !is_spoilt_by_smallest(&trial->fit, &next.fit)) break;
        if (next.fit.dof > 0 && next.fit.q >= trial->fit.q) {
            *trial = next;
            gains = next_gains;
        }
    }
    track(model, &plan, trial, &gains, result);
    trial->result = tracked_estimate(result);
    return true;
}
