/* Linear least squares that carries the jackknife. An equation is a row of a matrix: the factor of each parameter, then
 * the measured side, then how that shifts with each slice of its size, then any columns of the caller's own. */
#ifndef TERRACE_ANALYSIS_FIT_EQUATIONS_H
#define TERRACE_ANALYSIS_FIT_EQUATIONS_H

#include <gsl/gsl_matrix.h>
#include <stdbool.h>

#include "stats/dataset.h"

enum { MOST_PARAMETERS = 64, MOST_EQUATIONS_OF_SIZE = 16 };

struct least_squares {
    int count; /* of the parameters; set by the caller */
    double parameters[MOST_PARAMETERS], chi2;
    double inverse[MOST_PARAMETERS * MOST_PARAMETERS]; /* of X^T X, with `count` in a row */
};

/* Multiplies the equations of one size by the inverse Cholesky factor of their covariance, so that all have the weight
 * 1. They have that many parameters. */
bool equations_decorrelate(gsl_matrix *rows, int parameter_count);

/* False unless the equations fix every parameter. */
bool equations_solve(const gsl_matrix *equations, struct least_squares *solution);

/* How the parameters move if a column of these rows is added to their measured side. Returns the square of what the fit
 * cannot follow of it. Over all jackknife shifts, that adds up to the chi^2 that chance gives, which is the number of
 * degrees of freedom under any weights. */
double equations_respond(const gsl_matrix *rows, int column, const struct least_squares *solution,
                         double move[MOST_PARAMETERS]);

#endif
