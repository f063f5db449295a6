#include "analysis/fit/kt_fit.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_PARAMETERS = KT_MOST_SHELLS * KT_MOST_TERMS + 1, TRIALS = 25, MOST_ZOOMS = 6 };

/* The range of u at the first size. The two-loop flow has no solution from 2 up. */
static const double LEAST_COUPLING = 0.01, MOST_COUPLING = 1.6;

/* The logarithm of a chance is Gaussian only while the chance has a small relative error. */
static const double MOST_RELATIVE_ERROR = 0.1;

/* A u whose chi^2 is higher than the least by this much has no weight to speak of. */
static const double NEGLIGIBLE_CHI2 = 12;

/* Corrections must be small. Left quite free, a huge a_K times the square of a tiny u would be a constant, and so would
 * a huge b_K / L^2 less a u^2: either fits the whole rough phase. So each a_K, which is a pure number, and each power
 * of 1 / L at the first size, counts as measured to be 0 with these errors. Near T_R the data fix them far better. */
static const double SCALE_OF_AMPLITUDE = 5, SCALE_OF_POWER = 0.5;

/* The points of one size. */
struct size_points {
    int place, size, count, first_row;
    int shells[KT_MOST_SHELLS];
    struct curve_point points[KT_MOST_SHELLS];
    double factor[KT_MOST_SHELLS * KT_MOST_SHELLS]; /* Cholesky's, of their covariance */
};

/* The fit with u held at the first size, which is linear: in the amplitudes by shell, and then in dT. */
struct trial {
    double coupling, chi2, parameters[MOST_PARAMETERS];
};

struct problem {
    struct kt_fit *fit;
    struct size_points *by_size;
    int rows, term_count, linear_count;
    double inverse[MOST_PARAMETERS * MOST_PARAMETERS]; /* of X^T X, where X is the last trial's equations */
    gsl_matrix *equations; /* what is left to fit, then the factor of each parameter; by point, then by amplitude */
    gsl_vector *weights;
    gsl_multifit_linear_workspace *workspace;
};

bool kt_shell_is_measured(const struct curves *size, int shell, double temperature)
{
    const struct estimate g = curves_at(size, kt_observable(shell), temperature);
    const struct estimate chance = curves_at(size, (enum observable)(OBS_WIND1 + shell), temperature);
    return isfinite(g.value) && isnormal(g.error) && chance.error < MOST_RELATIVE_ERROR * chance.value;
}

bool kt_fit_takes(const struct kt_fit *fit, const struct curves *size)
{
    return size->model.size >= fit->form.smallest && kt_shell_is_measured(size, 0, fit->temperature);
}

/* u at a size, from its value at the first. */
static double run_coupling(const struct kt_fit *fit, double first, double size)
{
    const double distance = log(size / fit->first_size);
    double ratio = 1 + first * distance, before = 0;
    while (fit->form.flow == KT_TWO_LOOP && ratio - before > 1e-14) {
        before = ratio;
        ratio = 1 + first * (distance + log(ratio) / 2);
    }
    return distance < 0 ? NAN : first / ratio;
}

static int terms_at(struct kt_form form, double u, double size, double terms[KT_MOST_TERMS])
{
    const double all[] = {u * u, pow(size, -2), pow(size, -4)};
    int count = 0;
    for (unsigned i = 0; i < sizeof all / sizeof *all && count < KT_MOST_TERMS; i++)
        if (form.terms & 1U << i) terms[count++] = all[i];
    return count;
}

static double leading_term(double u)
{
    return 4 / (1 + u / 2);
}

double kt_fit_evaluate(const struct kt_fit *fit, int shell, double size)
{
    const double u = run_coupling(fit, fit->coupling.value, size);
    double terms[KT_MOST_TERMS], sum = leading_term(u);
    for (int i = terms_at(fit->form, u, size, terms); i-- > 0;) sum += fit->amplitudes[shell][i].value * terms[i];
    return sum;
}

static gsl_matrix_view factor_of(struct size_points *own)
{
    return gsl_matrix_view_array(own->factor, (size_t)own->count, (size_t)own->count);
}

/* The shells of a size share their samples and wind0, so they are correlated. */
static bool load_size(struct size_points *own, const struct kt_fit *fit, const struct curves *size)
{
    for (int shell = 0; shell < fit->form.shells; shell++) {
        if (!kt_shell_is_measured(size, shell, fit->temperature)) continue;
        own->points[own->count] = curves_point(size, kt_observable(shell), fit->temperature);
        own->shells[own->count++] = shell;
    }
    for (int i = 0; i < own->count; i++)
        for (int j = 0; j < own->count; j++)
            own->factor[i * own->count + j] =
                cblas_ddot(DATASET_SLICES, own->points[i].shift, 1, own->points[j].shift, 1);
    gsl_matrix_view factor = factor_of(own);
    return !gsl_linalg_cholesky_decomp1(&factor.matrix);
}

static bool load_sizes(struct problem *problem, const struct curves *sizes, int count)
{
    struct kt_fit *fit = problem->fit;
    for (int place = 0; place < count; place++) {
        if (!kt_fit_takes(fit, &sizes[place])) continue;
        struct size_points *own = &problem->by_size[fit->size_count++];
        *own = (struct size_points){.place = place, .size = sizes[place].model.size, .first_row = problem->rows};
        if (!load_size(own, fit, &sizes[place])) return false;
        problem->rows += own->count;
        fit->first_size = problem->by_size->size;
        fit->last_size = own->size;
    }
    return true;
}

/* Gives a size's equations the weight 1, and no correlation. */
static bool write_equations(struct problem *problem, struct size_points *own, double first)
{
    const struct kt_fit *fit = problem->fit;
    const double u = run_coupling(fit, first, own->size);
    gsl_matrix_view rows = gsl_matrix_submatrix(problem->equations, (size_t)own->first_row, 0, (size_t)own->count,
                                                problem->equations->size2);
    gsl_matrix_set_zero(&rows.matrix);
    for (int i = 0; i < own->count; i++) {
        const int shell = own->shells[i];
        double *row = gsl_matrix_ptr(&rows.matrix, (size_t)i, 0);
        row[0] = own->points[i].estimate.value - leading_term(u);
        terms_at(fit->form, u, own->size, &row[1 + shell * problem->term_count]);
        row[problem->linear_count] = -own->points[i].slope;
    }
    gsl_matrix_view factor = factor_of(own);
    return !gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &factor.matrix, &rows.matrix);
}

static bool try_coupling(struct problem *problem, double coupling, struct trial *trial)
{
    trial->coupling = coupling;
    for (int i = 0; i < problem->fit->size_count; i++)
        if (!write_equations(problem, &problem->by_size[i], coupling)) return false;
    const size_t n = (size_t)problem->linear_count;
    gsl_vector_view values = gsl_matrix_column(problem->equations, 0);
    gsl_vector_view parameters = gsl_vector_view_array(trial->parameters, n);
    gsl_matrix_view design = gsl_matrix_submatrix(problem->equations, 0, 1, problem->equations->size1, n);
    gsl_matrix_view inverse = gsl_matrix_view_array(problem->inverse, n, n);
    size_t rank = 0;
    return !gsl_multifit_wlinear_tsvd(&design.matrix, problem->weights, &values.vector, 1e-12, &parameters.vector,
                                      &inverse.matrix, &trial->chi2, &rank, problem->workspace) &&
           rank == n && isfinite(trial->chi2);
}

/* A change of C is nearly a change of all a_K, so chi^2 has a long bent valley, in which a fit that is linear in C
 * gives arbitrary errors. This lays trials along all of the valley that matters. Returns the best, or NULL. */
static const struct trial *try_couplings(struct problem *problem, struct trial trials[TRIALS])
{
    double low = LEAST_COUPLING, high = MOST_COUPLING;
    for (int zoom = 0;; zoom++) {
        const struct trial *best = trials, *first = trials, *last = &trials[TRIALS - 1];
        for (int i = 0; i < TRIALS; i++) {
            if (!try_coupling(problem, low * pow(high / low, i / (TRIALS - 1.0)), &trials[i])) return NULL;
            if (trials[i].chi2 < best->chi2) best = &trials[i];
        }
        while (first < best && first[1].chi2 > best->chi2 + NEGLIGIBLE_CHI2) first++;
        while (last > best && last[-1].chi2 > best->chi2 + NEGLIGIBLE_CHI2) last--;
        if (last - first > 2 * TRIALS / 3 || zoom == MOST_ZOOMS) return best;
        low = first->coupling;
        high = last->coupling;
    }
}

/* The variances that the freedom of u gives to the parameters, and to u itself, which is returned. Each trial counts
 * with its likelihood. */
static double spread_of_trials(const struct trial *trials, const struct trial *best, int count, double *variances)
{
    double total = 0, of_coupling = 0;
    for (int i = 0; i < TRIALS; i++) total += exp((best->chi2 - trials[i].chi2) / 2);
    for (const struct trial *trial = trials; trial < trials + TRIALS; trial++) {
        const double weight = exp((best->chi2 - trial->chi2) / 2) / total;
        of_coupling += weight * pow(trial->coupling - best->coupling, 2);
        for (int j = 0; j < count; j++) variances[j] += weight * pow(trial->parameters[j] - best->parameters[j], 2);
    }
    return of_coupling;
}

/* A shift s of the equations X moves the parameters by (X^T X)^-1 X^T s. */
static bool pass_on_shifts(struct problem *problem, struct size_points *own, struct resampled *temperature)
{
    const size_t n = (size_t)problem->linear_count, points = (size_t)own->count;
    double gains[KT_MOST_SHELLS] = {0};
    gsl_matrix_view rows = gsl_matrix_submatrix(problem->equations, (size_t)own->first_row, 1, points, n);
    gsl_matrix_view factor = factor_of(own);
    gsl_vector_view gain = gsl_vector_view_array(gains, points);
    gsl_vector_view of_move = gsl_vector_view_array(&problem->inverse[(n - 1) * n], n);
    if (gsl_blas_dgemv(CblasNoTrans, 1, &rows.matrix, &of_move.vector, 0, &gain.vector) ||
        gsl_blas_dtrsv(CblasLower, CblasTrans, CblasNonUnit, &factor.matrix, &gain.vector))
        return false;
    for (int i = 0; i < own->count; i++) resampled_follow_point(temperature, gains[i], own->place, &own->points[i]);
    return true;
}

static void write_bounds(struct problem *problem)
{
    const struct kt_form form = problem->fit->form;
    double terms[KT_MOST_TERMS] = {0};
    const size_t count = (size_t)terms_at(form, 1, problem->fit->first_size, terms);
    for (size_t j = 0; j < (size_t)form.shells * count; j++) {
        const bool is_square = form.terms & KT_SQUARE && j % count == 0;
        gsl_matrix_set(problem->equations, (size_t)problem->rows + j, j + 1,
                       terms[j % count] / (is_square ? SCALE_OF_AMPLITUDE : SCALE_OF_POWER));
    }
}

static bool solve(struct problem *problem, struct resampled *result)
{
    struct kt_fit *fit = problem->fit;
    struct trial trials[TRIALS], chosen;
    const int terms = problem->term_count, amplitudes = fit->form.shells * terms, n = problem->linear_count;
    double of_coupling[MOST_PARAMETERS] = {0};
    gsl_vector_set_all(problem->weights, 1);
    write_bounds(problem);
    if (fit->form.flow != KT_NO_FLOW) {
        const struct trial *best = try_couplings(problem, trials);
        if (!best) return false;
        fit->coupling = (struct estimate){best->coupling, sqrt(spread_of_trials(trials, best, n, of_coupling))};
    }
    if (!try_coupling(problem, fit->coupling.value, &chosen)) return false;
    for (int j = 0; j < n; j++)
        *(j < amplitudes ? &fit->amplitudes[j / terms][j % terms] : &fit->move) =
            (struct estimate){chosen.parameters[j], sqrt(problem->inverse[j * n + j] + of_coupling[j])};
    fit->chi2 = chosen.chi2;
    fit->q = gsl_cdf_chisq_Q(fit->chi2, fit->dof);
    if (!result) return true;
    for (int i = 0; i < fit->size_count; i++)
        if (!pass_on_shifts(problem, &problem->by_size[i], result)) return false;
    result->value = fit->temperature + fit->move.value;
    resampled_follow(result, fit->move.error / resampled_estimate(result).error - 1, result);
    return true;
}

static int measured_shells(const struct kt_fit *fit, const struct curves *sizes, int count)
{
    int shells = 1;
    for (; shells < fit->form.shells; shells++) {
        int taken = 0, measured = 0;
        for (const struct curves *size = sizes; size < sizes + count; size++) {
            if (!kt_fit_takes(fit, size)) continue;
            taken++;
            measured += kt_shell_is_measured(size, shells, fit->temperature);
        }
        if (4 * measured < 3 * taken) break;
    }
    return shells;
}

bool kt_fit_solve(struct kt_fit *fit, const struct curves *sizes, int count, struct resampled *result)
{
    *fit = (struct kt_fit){.form = fit->form, .temperature = fit->temperature};
    fit->form.shells = measured_shells(fit, sizes, count);
    if (result) resampled_set(result, NAN, count);
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    double terms[KT_MOST_TERMS];
    struct problem problem = {.fit = fit,
                              .by_size = calloc((size_t)count + 1, sizeof *problem.by_size),
                              .term_count = terms_at(fit->form, 0, 1, terms)};
    problem.linear_count = fit->form.shells * problem.term_count + 1;
    const int parameter_count = problem.linear_count + (fit->form.flow != KT_NO_FLOW);
    bool ok = problem.by_size && load_sizes(&problem, sizes, count) && problem.rows > parameter_count;
    if (ok) {
        const size_t rows = (size_t)problem.rows + (size_t)(fit->form.shells * problem.term_count);
        fit->dof = problem.rows - parameter_count;
        problem.equations = gsl_matrix_calloc(rows, (size_t)problem.linear_count + 1);
        problem.weights = gsl_vector_alloc(rows);
        problem.workspace = gsl_multifit_linear_alloc(rows, (size_t)problem.linear_count);
        ok = problem.equations && problem.weights && problem.workspace;
    }
    ok = ok && solve(&problem, result);
    gsl_multifit_linear_free(problem.workspace);
    gsl_vector_free(problem.weights);
    gsl_matrix_free(problem.equations);
    free(problem.by_size);
    return ok;
}

struct ansatz_text kt_form_text(struct kt_form form)
{
    static const char *const flows[] = {"", ", 1/u = ln L + C", ", 1/u + ln(u)/2 = ln L + C"};
    struct ansatz_text text;
    (void)snprintf(text.text, sizeof text.text, "%s%s%s%s%s; shell%s %d", form.flow == KT_NO_FLOW ? "4" : "4/(1 + u/2)",
                   form.terms & KT_SQUARE ? " + a u^2" : "", form.terms & KT_AREA ? " + b/L^2" : "",
                   form.terms & KT_AREA_SQUARED ? " + c/L^4" : "", flows[form.flow], form.shells > 1 ? "s 1 to" : "",
                   form.shells);
    return text;
}
