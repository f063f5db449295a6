#include "analysis/fit/fit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <gsl/gsl_sf_exp.h>
#include <stdio.h>
#include <string.h>

/* Noisy points and two corrections make a long curved valley, which takes hundreds of steps. */
enum { CORRECTION_KINDS = 5, MOST_ITERATIONS = 3000 };

static const struct {
    int parameters;
    const char *text, *open; /* the corrections follow `open` */
} laws[] = {[LAW_CONSTANT] = {1, "A", ""},
            [LAW_LOG] = {2, "A + B ln(L)", ""},
            [LAW_POWER] = {2, "a L^b", " (1"},
            [LAW_POWER_EXP] = {2, "a L^b", " exp("},
            [LAW_BACKGROUND] = {3, "A + B (W^b - 1)/b", ""}};

static int count_parameters(struct ansatz ansatz)
{
    return laws[ansatz.law].parameters + __builtin_popcount(ansatz.corrections);
}

struct ansatz_text ansatz_text(struct ansatz ansatz)
{
    const char *width = ansatz.shift != 0 ? "W" : "L";
    char terms[CORRECTION_KINDS][24] = {""}, letter = 'c', definition[24] = "";
    if (ansatz.corrections & CORRECTION_POWER)
        (void)snprintf(terms[0], sizeof *terms, " + %c/%s^%.2f", letter++, width, ansatz.omega);
    if (ansatz.corrections & CORRECTION_SQUARED)
        (void)snprintf(terms[1], sizeof *terms, " + %c/%s^%.2f", letter++, width, 2 * ansatz.omega);
    if (ansatz.corrections & CORRECTION_LOG)
        (void)snprintf(terms[2], sizeof *terms, " + %c ln(%s)/%s", letter++, width, width);
    if (ansatz.corrections & CORRECTION_INVERSE) (void)snprintf(terms[3], sizeof *terms, " + %c/%s", letter++, width);
    if (ansatz.corrections & CORRECTION_FURTHER)
        (void)snprintf(terms[4], sizeof *terms, " + %c/%s^%.3g", letter, width, ansatz.further);
    if (ansatz.law == LAW_BACKGROUND || (ansatz.corrections && ansatz.shift != 0))
        (void)snprintf(definition, sizeof definition, ", W = L + %g", ansatz.shift);
    char sum[sizeof terms];
    (void)snprintf(sum, sizeof sum, "%s%s%s%s%s", terms[0], terms[1], terms[2], terms[3], terms[4]);
    const char *open = *sum ? laws[ansatz.law].open : "";
    struct ansatz_text out;
    (void)snprintf(out.text, sizeof out.text, "%s%s%s%s%s", laws[ansatz.law].text, open,
                   *sum && ansatz.law == LAW_POWER_EXP ? sum + strlen(" + ") : sum, *open ? ")" : "", definition);
    char *size = strchr(out.text, 'L');
    if (ansatz.law_is_shifted && size && size < strchr(out.text, ',')) *size = 'W';
    return out;
}

/* The law's value, and its derivatives by its own parameters and by K. */
static double evaluate_law(struct ansatz ansatz, const double *p, double size, double k, double *gradient, double *by_k)
{
    const double u = log(ansatz.law == LAW_BACKGROUND || ansatz.law_is_shifted ? size + ansatz.shift : size);
    gradient[0] = *by_k = 1;
    switch (ansatz.law) {
    case LAW_CONSTANT:
        return p[0] + k;
    case LAW_LOG:
        gradient[1] = u;
        return p[0] + p[1] * u + k;
    case LAW_BACKGROUND: /* GSL's relative exponentials stay exact as b goes to 0 */
        gradient[2] = u * gsl_sf_exprel(p[1] * u);
        gradient[1] = p[2] * u * (gradient[2] - u * gsl_sf_exprel_2(p[1] * u) / 2);
        return p[0] + p[2] * gradient[2] + k;
    default:
        gradient[0] = exp(p[1] * u) * (ansatz.law == LAW_POWER ? 1 + k : exp(k));
        gradient[1] = p[0] * gradient[0] * u;
        *by_k = p[0] * (ansatz.law == LAW_POWER ? exp(p[1] * u) : gradient[0]);
        return p[0] * gradient[0];
    }
}

double ansatz_evaluate(struct ansatz ansatz, const double *p, double size, double *gradient)
{
    const double width = size + ansatz.shift;
    const double terms[CORRECTION_KINDS] = {pow(width, -ansatz.omega), pow(width, -2 * ansatz.omega),
                                            log(width) / width, 1 / width, pow(width, -ansatz.further)};
    double k = 0, by_k;
    int end = laws[ansatz.law].parameters;
    for (int kind = 0; kind < CORRECTION_KINDS; kind++) {
        if (!(ansatz.corrections >> kind & 1)) continue;
        k += p[end] * terms[kind];
        gradient[end++] = terms[kind];
    }
    const double value = evaluate_law(ansatz, p, size, k, gradient, &by_k);
    for (int j = laws[ansatz.law].parameters; j < end; j++) gradient[j] *= by_k;
    return value;
}

int ansatz_linear_terms(struct ansatz ansatz, double size, double terms[FIT_MAX_PARAMETERS])
{
    (void)ansatz_evaluate(ansatz, (const double[FIT_MAX_PARAMETERS]){1}, size, terms);
    return count_parameters(ansatz);
}

double fit_evaluate(const struct fit *fit, double size)
{
    double p[FIT_MAX_PARAMETERS], gradient[FIT_MAX_PARAMETERS];
    for (int j = 0; j < FIT_MAX_PARAMETERS; j++) p[j] = fit->parameters[j].value;
    return ansatz_evaluate(fit->ansatz, p, size, gradient);
}

/* Residuals and their derivatives, in units of the points' errors; either may be NULL. */
static int find_residuals(const struct fit *fit, const gsl_vector *x, gsl_vector *residuals, gsl_matrix *jacobian)
{
    double p[FIT_MAX_PARAMETERS] = {0}, gradient[FIT_MAX_PARAMETERS] = {0};
    for (size_t j = 0; j < x->size; j++) p[j] = gsl_vector_get(x, j);
    for (size_t i = 0; i < (size_t)(fit->point_count - fit->first); i++) {
        const struct fit_point *point = &fit->points[(size_t)fit->first + i];
        double residual = ansatz_evaluate(fit->ansatz, p, point->size, gradient) - point->y.value;
        if (fit->free_temperature) {
            residual -= point->slope * p[x->size - 1];
            gradient[x->size - 1] = -point->slope;
        }
        if (residuals) gsl_vector_set(residuals, i, residual / point->y.error);
        for (size_t j = 0; jacobian && j < x->size; j++) gsl_matrix_set(jacobian, i, j, gradient[j] / point->y.error);
    }
    return GSL_SUCCESS;
}

static int residuals_for_gsl(const gsl_vector *x, void *fit, gsl_vector *residuals)
{
    return find_residuals(fit, x, residuals, NULL);
}

static int jacobian_for_gsl(const gsl_vector *x, void *fit, gsl_matrix *jacobian)
{
    return find_residuals(fit, x, NULL, jacobian);
}

/* Where the search starts: the law through the first and the last point, with no correction. */
static void guess(const struct fit *fit, double *p)
{
    const struct fit_point *first = &fit->points[fit->first], *last = &fit->points[fit->point_count - 1];
    const double u = log(last->size), span = u - log(first->size);
    p[0] = last->y.value;
    if (fit->ansatz.law == LAW_POWER || fit->ansatz.law == LAW_POWER_EXP) {
        p[1] = log(fabs(last->y.value / first->y.value)) / span;
        p[0] /= exp(p[1] * u);
    } else if (fit->ansatz.law != LAW_CONSTANT) {
        const double prefactor = (last->y.value - first->y.value) / span;
        p[fit->ansatz.law == LAW_LOG ? 1 : 2] = prefactor;
        p[0] -= prefactor * u;
    }
}

/* GSL also stops where it merely gets no further. At a minimum, a Gauss-Newton step moves no parameter. */
static bool is_at_minimum(const struct fit *fit, const gsl_vector *residuals, const struct fit_gains *gains)
{
    for (int j = 0; j < fit->parameter_count; j++) {
        double step = 0;
        for (int i = fit->first; i < fit->point_count; i++)
            step += gains->of[j][i] * fit->points[i].y.error * gsl_vector_get(residuals, (size_t)(i - fit->first));
        if (!(fabs(step) < 0.1 * fit->parameters[j].error)) return false;
    }
    return true;
}

/* Gains are (J^T J)^-1 J^T, per unit of y. */
static bool read_solution(struct fit *fit, const gsl_multifit_nlinear_workspace *workspace, struct fit_gains *gains)
{
    const size_t count = (size_t)fit->parameter_count;
    const gsl_matrix *jacobian = gsl_multifit_nlinear_jac(workspace);
    double covariance[FIT_MAX_PARAMETERS * FIT_MAX_PARAMETERS];
    gsl_matrix_view view = gsl_matrix_view_array(covariance, count, count);
    if (gsl_multifit_nlinear_covar(jacobian, 1e-13, &view.matrix) != GSL_SUCCESS) return false;
    for (size_t j = 0; j < count; j++) {
        fit->parameters[j] = (struct estimate){gsl_vector_get(workspace->x, j), sqrt(covariance[j * count + j])};
        if (!isfinite(fit->parameters[j].value) || !isnormal(fit->parameters[j].error)) return false;
    }
    fit->chi2 = 0;
    memset(gains, 0, sizeof *gains);
    for (size_t i = 0, point = (size_t)fit->first; i < jacobian->size1; i++, point++) {
        fit->chi2 += pow(gsl_vector_get(workspace->f, i), 2);
        for (size_t j = 0; j < count; j++)
            for (size_t k = 0; k < count; k++)
                gains->of[j][point] +=
                    covariance[j * count + k] * gsl_matrix_get(jacobian, i, k) / fit->points[point].y.error;
    }
    if (!is_at_minimum(fit, workspace->f, gains)) return false;
    if (fit->chi2 < 1e-12) fit->chi2 = 0; /* all that is left of it is rounding */
    fit->q = fit->dof > 0 ? gsl_cdf_chisq_Q(fit->chi2, fit->dof) : NAN;
    /* With no freedom left, a curve that misses the points has stopped where its parameters are degenerate. */
    return fit->dof > 0 ? isfinite(fit->chi2) : fit->chi2 < 1e-6;
}

static bool points_are_usable(const struct fit *fit)
{
    for (int i = fit->first; i < fit->point_count; i++)
        if (!isfinite(fit->points[i].y.value) || !isnormal(fit->points[i].y.error)) return false;
    return fit->dof >= 0;
}

bool fit_solve(struct fit *fit, struct fit_gains *gains)
{
    fit->parameter_count = count_parameters(fit->ansatz) + fit->free_temperature;
    fit->dof = fit->point_count - fit->first - fit->parameter_count;
    if (!points_are_usable(fit)) return false;

    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    gsl_multifit_nlinear_fdf problem = {.f = residuals_for_gsl,
                                        .df = jacobian_for_gsl,
                                        .n = (size_t)(fit->point_count - fit->first),
                                        .p = (size_t)fit->parameter_count,
                                        .params = fit};
    const gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
    gsl_multifit_nlinear_workspace *workspace =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, problem.n, problem.p);
    if (!workspace) return false;
    double start[FIT_MAX_PARAMETERS] = {0};
    guess(fit, start);
    const gsl_vector_view view = gsl_vector_view_array(start, problem.p);
    int reason = 0, status = gsl_multifit_nlinear_init(&view.vector, &problem, workspace);
    if (status == GSL_SUCCESS)
        status = gsl_multifit_nlinear_driver(MOST_ITERATIONS, 1e-10, 1e-10, 0, NULL, NULL, &reason, workspace);
    /* GSL counts it as a failure when the guess is the solution already. */
    struct fit_gains unwanted;
    const bool solved =
        (status == GSL_SUCCESS || reason == GSL_ENOPROG) && read_solution(fit, workspace, gains ? gains : &unwanted);
    gsl_multifit_nlinear_free(workspace);
    return solved;
}
