/* Cholesky's method for a symmetric band matrix. GSL's own goes through the BLAS, whose digits may depend on the
 * processor. */
#ifndef TERRACE_STATS_BAND_H
#define TERRACE_STATS_BAND_H

#include <stdbool.h>
#include <stddef.h>

#include "base/attributes.h"

/* Element (k, k + j) is cells[k * width + j]. */
struct band {
    size_t rows, width;
    double *cells;
};

/* Replaces the matrix by its factor. False unless it is positive definite. */
MUST_CHECK bool band_factor(const struct band *band);

/* Replaces the right-hand side by the solution. */
void band_solve(const struct band *factor, double *x);

#endif
