#include "analysis/fit/equations.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit.h>
#include <math.h>

/* The magnetic observables of one size are correlated by over 99.9%. Their differences are so precise that no ansatz of
 * a few terms describes them, and exact weights would let those decide. So the weights take each correlation to be
 * weaker by this share. The errors do not: they come from the jackknife. */
static const double SHRINKAGE = 0.05;

bool equations_decorrelate(gsl_matrix *rows, int parameter_count)
{
    const size_t n = rows->size1;
    double cells[MOST_EQUATIONS_OF_SIZE * MOST_EQUATIONS_OF_SIZE] = {0};
    if (n > MOST_EQUATIONS_OF_SIZE) return false;
    gsl_matrix_view covariance = gsl_matrix_view_array(cells, n, n);
    gsl_matrix_view shifts = gsl_matrix_submatrix(rows, 0, (size_t)parameter_count + 1, n, DATASET_SLICES);
    if (gsl_blas_dsyrk(CblasLower, CblasNoTrans, 1 - SHRINKAGE, &shifts.matrix, 0, &covariance.matrix)) return false;
    for (size_t i = 0; i < n; i++) cells[i * n + i] /= 1 - SHRINKAGE;
    return !gsl_linalg_cholesky_decomp1(&covariance.matrix) &&
           !gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &covariance.matrix, rows);
}

bool equations_solve(const gsl_matrix *equations, struct least_squares *solution)
{
    const size_t rows = equations->size1, n = (size_t)solution->count;
    if (rows < n) return false;
    gsl_vector_const_view values = gsl_matrix_const_column(equations, n);
    gsl_matrix_const_view design = gsl_matrix_const_submatrix(equations, 0, 0, rows, n);
    gsl_vector_view parameters = gsl_vector_view_array(solution->parameters, n);
    gsl_matrix_view covariance = gsl_matrix_view_array(solution->inverse, n, n);
    gsl_multifit_linear_workspace *workspace = gsl_multifit_linear_alloc(rows, n);
    gsl_vector *weights = gsl_vector_alloc(rows);
    size_t rank = 0;
    if (weights) gsl_vector_set_all(weights, 1);
    const bool ok = workspace && weights &&
                    !gsl_multifit_wlinear_tsvd(&design.matrix, weights, &values.vector, 1e-12, &parameters.vector,
                                               &covariance.matrix, &solution->chi2, &rank, workspace);
    gsl_vector_free(weights);
    gsl_multifit_linear_free(workspace);
    return ok && rank == n && isfinite(solution->chi2);
}

/* A shift s of the equations X moves the parameters by (X^T X)^-1 X^T s. */
double equations_respond(const gsl_matrix *rows, int column, const struct least_squares *solution,
                         double move[MOST_PARAMETERS])
{
    const int n = solution->count;
    double pull[MOST_PARAMETERS] = {0}, rest = 0;
    for (size_t i = 0; i < rows->size1; i++) {
        const double *row = gsl_matrix_const_ptr(rows, i, 0), shift = row[column];
        rest += shift * shift;
        for (int j = 0; j < n; j++) pull[j] += row[j] * shift;
    }
    for (int j = 0; j < n; j++) {
        move[j] = 0;
        for (int k = 0; k < n; k++) move[j] += solution->inverse[j * n + k] * pull[k];
        rest -= pull[j] * move[j];
    }
    return rest;
}
