/* The forms are linear in the amplitudes. So each step of the search first fits those alone, and then takes a
 * Gauss-Newton step in all parameters. */
#include "analysis/fit/global_fit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>

#include "analysis/fit/equations.h"
#include "model/winding.h"

enum { MOST_STEPS = 60, NO_COLUMN = -1 };

/* The logarithm of a noisier number is neither unbiased nor Gaussian, so such a point is left out. */
static const double MOST_RELATIVE_ERROR = 0.2;

/* Beyond these, L^-omega cannot be told from ln L, or from 1 / W. */
static const double LEAST_OMEGA = 0.2, MOST_OMEGA = 0.97;

/* Of an exponent on which the forms do not depend linearly. */
static const double LONGEST_STEP = 0.1;

/* Where each parameter stands in the equations, and which rows each size has. */
struct layout {
    int count, amplitudes[MOST_FIT_SERIES][FIT_MAX_PARAMETERS], unknowns[UNKNOWN_COUNT];
    int first_row[FIT_MAX_POINTS + 1];
};

/* A central difference over a quarter of the curves' spacing, which keeps the jackknife. */
static struct curve_point slope_with_beta(const struct curves *size, enum observable observable, double temperature)
{
    const double step = 0.02 * temperature / size->model.size, factor = -temperature * temperature / (2 * step);
    const struct curve_point below = curves_point(size, observable, temperature - step);
    const struct curve_point above = curves_point(size, observable, temperature + step);
    struct curve_point slope = {.estimate.value = factor * (above.estimate.value - below.estimate.value)};
    slope.slope = factor * (above.slope - below.slope) + 2 * slope.estimate.value / temperature;
    for (int slice = 0; slice < DATASET_SLICES; slice++)
        slope.shift[slice] = factor * (above.shift[slice] - below.shift[slice]);
    slope.estimate.error = jackknife_error(slope.shift, DATASET_SLICES);
    return slope;
}

/* A g_wind is a logarithm too: that of a shell's chance. */
static bool shell_is_too_rare(const struct curves *size, enum observable observable, double temperature)
{
    const int shell = (int)observable - OBS_G_WIND1 + 1;
    if (shell < 1 || shell >= WINDING_SHELLS) return false;
    const struct estimate chance = curves_at(size, (enum observable)(OBS_WIND0 + shell), temperature);
    return !(chance.error < MOST_RELATIVE_ERROR * chance.value);
}

/* False if the size has no point that is fit for use. */
static bool find_point(const struct series *series, const struct curves *size, double temperature,
                       struct curve_point *point)
{
    if (size->model.boundary != series->boundary || shell_is_too_rare(size, series->observable, temperature))
        return false;
    *point = (series->is_slope ? slope_with_beta : curves_point)(size, series->observable, temperature);
    const struct estimate y = point->estimate;
    return isfinite(y.value + point->slope) && isnormal(y.error) &&
           (series->ansatz.law != LAW_POWER_EXP || y.error < MOST_RELATIVE_ERROR * y.value);
}

static bool find_fitted_point(const struct global_plan *plan, int series, const struct curves *size,
                              struct curve_point *point)
{
    return size->model.size >= plan->smallest[size->model.boundary] &&
           find_point(&plan->series[series], size, plan->temperature, point);
}

int global_fit_sizes(const struct model_analysis *model, const struct global_plan *plan, enum boundary boundary,
                     int sizes[FIT_MAX_POINTS])
{
    int count = 0;
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        struct curve_point point;
        bool any = false;
        for (int s = 0; size->model.boundary == boundary && !any && s < plan->count; s++)
            any = find_fitted_point(plan, s, size, &point);
        if (any) sizes[count++] = size->model.size;
    }
    return count;
}

/* The place among a series' parameters of the one that it shares, or NO_COLUMN. */
static int shared_parameter(const struct series *series)
{
    return series->unknown == NO_UNKNOWN ? NO_COLUMN : series->ansatz.law == LAW_CONSTANT ? 0 : FIT_LEADING;
}

static int unknown_of(const struct global_plan *plan, const struct series *series)
{
    return plan->one_coupling && series->unknown != NO_UNKNOWN ? UNKNOWN_G : series->unknown;
}

static double shared_value(const struct global_plan *plan, const struct series *series, double unknown)
{
    if (series->unknown == UNKNOWN_G) return unknown;
    const enum quantity quantity = (enum quantity)series->unknown;
    return QUANTITIES[quantity].sign * (plan->one_coupling ? coulomb_predict(quantity, unknown) : unknown);
}

static bool is_nonlinear(int unknown)
{
    return unknown == UNKNOWN_OMEGA || (unknown < QUANTITY_COUNT && QUANTITIES[unknown].law == LAW_BACKGROUND);
}

static void lay_out(const struct global_plan *plan, bool with_nonlinear, struct layout *layout)
{
    bool fitted[UNKNOWN_COUNT + 1] = {[QUANTITY_TC] = !plan->tc, [UNKNOWN_OMEGA] = plan->free_omega};
    layout->count = 0;
    for (int s = 0; s < plan->count; s++) {
        const struct series *series = &plan->series[s];
        double terms[FIT_MAX_PARAMETERS];
        const int count = ansatz_linear_terms(series->ansatz, 1, terms);
        for (int j = 0; j < FIT_MAX_PARAMETERS; j++)
            layout->amplitudes[s][j] = j < count && j != shared_parameter(series) ? layout->count++ : NO_COLUMN;
        fitted[unknown_of(plan, series)] = true;
    }
    for (int u = 0; u < UNKNOWN_COUNT; u++)
        layout->unknowns[u] = fitted[u] && (with_nonlinear || !is_nonlinear(u)) ? layout->count++ : NO_COLUMN;
}

/* The equation for a step from the fit so far. Its last column is the slope with temperature. */
static void write_equation(const struct global_fit *fit, const struct layout *layout, int s, int size,
                           const struct curve_point *y, double *row)
{
    const struct global_plan *plan = &fit->plan;
    const struct series *series = &plan->series[s];
    const int shared = shared_parameter(series), unknown = unknown_of(plan, series);
    const double step = 1e-6;
    struct ansatz ansatz = series->ansatz;
    const bool power = ansatz.law == LAW_POWER_EXP;
    if (power) ansatz.law = LAW_LOG;
    double p[FIT_MAX_PARAMETERS], gradient[FIT_MAX_PARAMETERS];
    for (int j = 0; j < FIT_MAX_PARAMETERS; j++) p[j] = fit->parameters[s][j].value;
    const double fitted = ansatz_evaluate(ansatz, p, size, gradient);
    for (int j = 0; j < FIT_MAX_PARAMETERS; j++)
        if (layout->amplitudes[s][j] != NO_COLUMN) row[layout->amplitudes[s][j]] = gradient[j];
    if (shared != NO_COLUMN && layout->unknowns[unknown] != NO_COLUMN)
        row[layout->unknowns[unknown]] =
            gradient[shared] * (shared_value(plan, series, fit->of[unknown].value + step) - p[shared]) / step;
    ansatz.omega += step;
    if (layout->unknowns[UNKNOWN_OMEGA] != NO_COLUMN)
        row[layout->unknowns[UNKNOWN_OMEGA]] = (ansatz_evaluate(ansatz, p, size, gradient) - fitted) / step;

    const double scale = power ? 1 / y->estimate.value : 1, slope = scale * y->slope;
    double *value = row + layout->count;
    if (!plan->tc) row[layout->unknowns[QUANTITY_TC]] = -slope;
    *value = (power ? log(y->estimate.value) : y->estimate.value) +
             slope * (fit->of[QUANTITY_TC].value - plan->temperature) - fitted;
    for (int slice = 0; slice < DATASET_SLICES; slice++) value[1 + slice] = scale * y->shift[slice];
    value[1 + DATASET_SLICES] = slope;
}

static gsl_matrix_view rows_of(gsl_matrix *equations, int first, int end)
{
    return gsl_matrix_submatrix(equations, (size_t)first, 0, (size_t)(end - first), equations->size2);
}

static bool write_equations(const struct model_analysis *model, const struct global_fit *fit, struct layout *layout,
                            gsl_matrix *equations)
{
    int row = layout->first_row[0] = 0;
    gsl_matrix_set_zero(equations);
    for (int place = 0; place < model->size_count; place++) {
        const struct curves *size = &model->sizes[place];
        struct curve_point point;
        for (int s = 0; s < fit->plan.count; s++)
            if (find_fitted_point(&fit->plan, s, size, &point))
                write_equation(fit, layout, s, size->model.size, &point, gsl_matrix_ptr(equations, (size_t)row++, 0));
        layout->first_row[place + 1] = row;
        const int count = row - layout->first_row[place];
        if (count == 0) continue;
        gsl_matrix_view own = rows_of(equations, row - count, row);
        if (!equations_decorrelate(&own.matrix, layout->count)) return false;
    }
    return row > 0;
}

/* Brings the shared parameter and the omega of each series up to date. */
static void share_unknowns(struct global_fit *fit)
{
    for (int s = 0; s < fit->plan.count; s++) {
        struct series *series = &fit->plan.series[s];
        if (fit->plan.free_omega) series->ansatz.omega = fit->of[UNKNOWN_OMEGA].value;
        if (series->unknown == NO_UNKNOWN) continue;
        const struct estimate unknown = fit->of[unknown_of(&fit->plan, series)];
        const double value = shared_value(&fit->plan, series, unknown.value);
        const double moved = shared_value(&fit->plan, series, unknown.value + unknown.error);
        fit->parameters[s][shared_parameter(series)] = (struct estimate){value, fabs(moved - value)};
    }
}

/* Returns the move in units of the parameter's error. */
static double move_parameter(struct estimate *parameter, const struct least_squares *step, int column, double longest)
{
    if (column == NO_COLUMN) return 0;
    parameter->value += fmax(fmin(step->parameters[column], longest), -longest);
    parameter->error = sqrt(step->inverse[column * step->count + column]);
    return fabs(step->parameters[column]) / parameter->error;
}

/* Returns the longest move of an unknown, in units of its error; NaN if the step fails. */
static double take_step(const struct model_analysis *model, struct global_fit *fit, struct layout *layout,
                        gsl_matrix *equations, struct least_squares *step)
{
    if (!write_equations(model, fit, layout, equations)) return NAN;
    const gsl_matrix_view used = rows_of(equations, 0, layout->first_row[model->size_count]);
    step->count = layout->count;
    if (!equations_solve(&used.matrix, step)) return NAN;
    double longest = 0;
    for (int s = 0; s < fit->plan.count; s++)
        for (int j = 0; j < FIT_MAX_PARAMETERS; j++)
            move_parameter(&fit->parameters[s][j], step, layout->amplitudes[s][j], INFINITY);
    for (int u = 0; u < UNKNOWN_COUNT; u++)
        longest = fmax(
            longest, move_parameter(&fit->of[u], step, layout->unknowns[u], is_nonlinear(u) ? LONGEST_STEP : INFINITY));
    share_unknowns(fit);
    return longest;
}

/* Leaves the equations and the solution of the last step. */
static bool search(const struct model_analysis *model, struct global_fit *fit, struct layout *layout,
                   gsl_matrix *equations, struct least_squares *step)
{
    struct layout linear;
    lay_out(&fit->plan, false, &linear);
    const bool has_nonlinear = linear.count < layout->count;
    for (int i = 0; i < MOST_STEPS; i++) {
        if (has_nonlinear && isnan(take_step(model, fit, &linear, equations, step))) return false;
        const double move = take_step(model, fit, layout, equations, step), omega = fit->of[UNKNOWN_OMEGA].value;
        if (isnan(move) || omega < LEAST_OMEGA || omega > MOST_OMEGA) return false;
        if (move < 0.02 || (!has_nonlinear && !fit->plan.one_coupling)) return true;
    }
    return false;
}

/* Sets chi^2, the degrees of freedom, and `found` unless it is NULL. Weights that are estimated from so few slices
 * inflate chi^2, by Hartlap's factor, which is taken out. */
static void pass_on_shifts(const struct model_analysis *model, struct global_fit *fit, const struct layout *layout,
                           gsl_matrix *equations, const struct least_squares *step, struct resampled *found)
{
    double move[MOST_PARAMETERS], inflated = 0;
    for (int u = 0; found && u < UNKNOWN_COUNT; u++)
        if (layout->unknowns[u] != NO_COLUMN) found[u].value = fit->of[u].value;
    for (int place = 0; place < model->size_count; place++) {
        const int first = layout->first_row[place], end = layout->first_row[place + 1];
        for (int slice = 0; first < end && slice < DATASET_SLICES; slice++) {
            const gsl_matrix_view own = rows_of(equations, first, end);
            const double rest = equations_respond(&own.matrix, layout->count + 1 + slice, step, move);
            fit->dof += rest;
            inflated += rest * (DATASET_SLICES - 1) / (DATASET_SLICES - 2 - (end - first));
            for (int u = 0; found && u < UNKNOWN_COUNT; u++)
                if (layout->unknowns[u] != NO_COLUMN) found[u].shift[place][slice] = move[layout->unknowns[u]];
        }
    }
    fit->chi2 = fit->dof > 0.5 ? step->chi2 * fit->dof / inflated : 0;
    if (!found || !fit->plan.tc) return;
    const gsl_matrix_view used = rows_of(equations, 0, layout->first_row[model->size_count]);
    (void)equations_respond(&used.matrix, layout->count + 1 + DATASET_SLICES, step, move);
    for (int u = 0; u < UNKNOWN_COUNT; u++)
        if (layout->unknowns[u] != NO_COLUMN) resampled_follow(&found[u], move[layout->unknowns[u]], fit->plan.tc);
}

/* Gives the parameters of each series the jackknife's errors, that of a given T_c included. */
static void resample_parameters(const struct model_analysis *model, struct global_fit *fit, const struct layout *layout,
                                gsl_matrix *equations, const struct least_squares *step)
{
    double with_tc[MOST_PARAMETERS], variances[MOST_PARAMETERS] = {0};
    const gsl_matrix_view used = rows_of(equations, 0, layout->first_row[model->size_count]);
    (void)equations_respond(&used.matrix, layout->count + 1 + DATASET_SLICES, step, with_tc);
    for (int place = 0; place < model->size_count; place++)
        for (int slice = 0; slice < DATASET_SLICES; slice++) {
            double move[MOST_PARAMETERS] = {0};
            if (layout->first_row[place] < layout->first_row[place + 1]) {
                const gsl_matrix_view own = rows_of(equations, layout->first_row[place], layout->first_row[place + 1]);
                (void)equations_respond(&own.matrix, layout->count + 1 + slice, step, move);
            }
            const double tc_shift = fit->plan.tc ? fit->plan.tc->shift[place][slice] : 0;
            for (int j = 0; j < layout->count; j++) variances[j] += pow(move[j] + with_tc[j] * tc_shift, 2);
        }
    for (int s = 0; s < fit->plan.count; s++)
        for (int j = 0; j < FIT_MAX_PARAMETERS; j++) {
            const struct series *series = &fit->plan.series[s];
            const int column = j == shared_parameter(series) ? layout->unknowns[unknown_of(&fit->plan, series)]
                                                             : layout->amplitudes[s][j];
            if (column != NO_COLUMN)
                fit->parameters[s][j].error *= sqrt(variances[column] / step->inverse[column * step->count + column]);
        }
}

bool global_fit_solve(const struct model_analysis *model, const struct global_plan *plan, struct global_fit *fit,
                      struct resampled found[UNKNOWN_COUNT])
{
    struct layout layout;
    lay_out(plan, true, &layout);
    *fit = (struct global_fit){.plan = *plan, .q = NAN};
    for (int u = 0; u < UNKNOWN_COUNT; u++) {
        fit->of[u] = (struct estimate){layout.unknowns[u] == NO_COLUMN ? NAN : plan->start[u], NAN};
        if (found) resampled_set(&found[u], NAN, model->size_count);
    }
    fit->of[QUANTITY_TC].value = plan->tc ? plan->tc->value : plan->temperature;
    share_unknowns(fit);

    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    gsl_matrix *equations =
        gsl_matrix_alloc((size_t)plan->count * (size_t)model->size_count, (size_t)layout.count + DATASET_SLICES + 2);
    struct least_squares step;
    const bool ok = equations && isfinite(fit->of[QUANTITY_TC].value) && search(model, fit, &layout, equations, &step);
    if (ok) {
        pass_on_shifts(model, fit, &layout, equations, &step, found);
        if (found) resample_parameters(model, fit, &layout, equations, &step);
        if (fit->dof > 0.5) fit->q = gsl_cdf_chisq_Q(fit->chi2, fit->dof);
    }
    gsl_matrix_free(equations);
    return ok;
}

void global_fit_part(const struct model_analysis *model, const struct global_fit *fit, int series, struct fit *part)
{
    const struct global_plan *plan = &fit->plan;
    const struct series *own = &plan->series[series];
    double terms[FIT_MAX_PARAMETERS];
    *part = (struct fit){.ansatz = own->ansatz,
                         .free_temperature = !plan->tc,
                         .free_omega = plan->free_omega,
                         .boundary = own->boundary,
                         .parameter_count = ansatz_linear_terms(own->ansatz, 1, terms),
                         .dof = (int)lround(fit->dof),
                         .chi2 = fit->chi2,
                         .q = fit->q};
    for (int j = 0; j < part->parameter_count; j++) part->parameters[j] = fit->parameters[series][j];
    if (own->ansatz.law == LAW_POWER_EXP) part->parameters[0] = estimate_exp(part->parameters[0]);
    for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
        struct curve_point y;
        if (!find_point(own, size, plan->temperature, &y)) continue;
        y.estimate.value += y.slope * (fit->of[QUANTITY_TC].value - plan->temperature);
        part->points[part->point_count++] = (struct fit_point){size->model.size, y.estimate, y.slope};
        part->first += size->model.size < plan->smallest[own->boundary];
    }
}
