/* The free energies minimise the convex function (Shirts and Chodera, J. Chem. Phys. 129, 124105)
 *
 *     F(f) = sum over points of count * ln(sum over k of n_k exp(f_k - beta_k E)) - sum over k of n_k f_k
 *
 * by Newton's method. A replica starts from the solution for the whole pool and keeps its Hessian. */
#include "stats/mixture.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 100, MOST_HALVINGS = 40 };
static const double NEGLIGIBLE = -40; /* in an exponent */

struct point {
    double count, energy, values[VALUE_COUNT];
    double log_weight; /* at beta = 0 */
};

struct mixture {
    const struct pool *pool;
    int point_count;
    size_t sources;
    struct point *points;
    double *hessian; /* [sources][sources], as its Cholesky factor */
    /* Each [sources]: */
    double *beta, *counts, *f, *whole_f, *gradient, *step, *log_terms, *shares;
};

/* Slice -1 leaves out nothing. */
static void select_points(struct mixture *mixture, int slice)
{
    const struct pool *pool = mixture->pool;
    mixture->point_count = 0;
    for (const struct pool_bin *bin = pool->bins; bin < pool->bins + pool->bin_count; bin++) {
        double sums[ENERGY_BIN_SUMS];
        for (int i = 0; i < ENERGY_BIN_SUMS; i++)
            sums[i] = bin->sums[POOL_SLICES][i] - (slice < 0 ? 0 : bin->sums[slice][i]);
        if (!(sums[SUM_COUNT] > 1e-12 * bin->sums[POOL_SLICES][SUM_COUNT])) continue;
        const struct moments moments = moments_from_sums(sums);
        const double spread = moments_energy_spread(&moments);
        const bool sharp = spread == 0;
        for (int side = sharp ? 1 : -1; side <= 1; side += 2) {
            struct point *point = &mixture->points[mixture->point_count++];
            point->count = sums[SUM_COUNT] / (sharp ? 1 : 2);
            point->energy = moments.energy + side * spread;
            for (int v = 0; v < VALUE_COUNT; v++)
                point->values[v] = moments.mean[v] + (sharp ? 0 : side * moments.covariance[v] / spread);
        }
    }
    for (size_t k = 0; k < mixture->sources; k++)
        mixture->counts[k] = pool->sources[k].counts[POOL_SLICES] - (slice < 0 ? 0 : pool->sources[k].counts[slice]);
}

/* Sets each source's share of the samples at this energy, and returns the logarithm of their sum before scaling. */
static double find_shares(struct mixture *mixture, double energy)
{
    double top = -INFINITY, sum = 0, *shares = mixture->shares;
    for (size_t k = 0; k < mixture->sources; k++) {
        shares[k] = mixture->log_terms[k] - mixture->beta[k] * energy;
        if (shares[k] > top) top = shares[k];
    }
    for (size_t k = 0; k < mixture->sources; k++) {
        shares[k] = shares[k] - top > NEGLIGIBLE ? exp(shares[k] - top) : 0;
        sum += shares[k];
    }
    for (size_t k = 0; k < mixture->sources; k++) shares[k] /= sum;
    return top + log(sum);
}

/* Sets the gradient and the points' weights for the present f. */
static void evaluate(struct mixture *mixture)
{
    for (size_t k = 0; k < mixture->sources; k++) {
        mixture->log_terms[k] = mixture->counts[k] > 0 ? log(mixture->counts[k]) + mixture->f[k] : -INFINITY;
        mixture->gradient[k] = -mixture->counts[k];
    }
    for (struct point *point = mixture->points; point < mixture->points + mixture->point_count; point++) {
        point->log_weight = log(point->count) - find_shares(mixture, point->energy);
        for (size_t k = 0; k < mixture->sources; k++) mixture->gradient[k] += point->count * mixture->shares[k];
    }
}

/* F does not change when all f shift, or those on one side of a gap in the ladder: a ridge pins these directions. */
static bool factor_hessian(struct mixture *mixture)
{
    const size_t n = mixture->sources;
    double *hessian = mixture->hessian;
    memset(hessian, 0, n * n * sizeof *hessian);
    for (const struct point *point = mixture->points; point < mixture->points + mixture->point_count; point++) {
        find_shares(mixture, point->energy);
        for (size_t k = 0; k < n; k++) {
            const double weight = point->count * mixture->shares[k];
            if (weight == 0) continue;
            hessian[k * n + k] += weight;
            for (size_t j = 0; j <= k; j++) hessian[k * n + j] -= weight * mixture->shares[j];
        }
    }
    for (size_t k = 0; k < n; k++) hessian[k * n + k] += 1e-8 * (mixture->counts[k] + hessian[k * n + k]);
    gsl_matrix_view matrix = gsl_matrix_view_array(hessian, n, n);
    return gsl_linalg_cholesky_decomp1(&matrix.matrix) == GSL_SUCCESS;
}

static double slope_along_step(const struct mixture *mixture)
{
    double slope = 0;
    for (size_t k = 0; k < mixture->sources; k++) slope += mixture->gradient[k] * mixture->step[k];
    return slope;
}

/* Takes one step, halved while it overshoots by much. False once f is within 10^-4 of its statistical error. */
static bool improve(struct mixture *mixture)
{
    const size_t n = mixture->sources;
    const gsl_matrix_view factor = gsl_matrix_view_array(mixture->hessian, n, n);
    gsl_vector_view step = gsl_vector_view_array(mixture->step, n);
    memcpy(mixture->step, mixture->gradient, n * sizeof *mixture->step);
    if (gsl_linalg_cholesky_svx(&factor.matrix, &step.vector) != GSL_SUCCESS) return false;
    const double descent = slope_along_step(mixture);
    if (!(descent > 1e-8)) return false;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double move = halvings ? ldexp(1, -halvings) : -1;
        for (size_t k = 0; k < n; k++) mixture->f[k] += move * mixture->step[k];
        evaluate(mixture);
        if (slope_along_step(mixture) > -descent / 2) return true;
    }
    return false;
}

/* df / dbeta = <E>, by the trapezoid rule. Across a gap this is all that is known, and all that is needed. */
static void guess_free_energies(struct mixture *mixture)
{
    double last_energy = 0;
    for (size_t k = 0; k < mixture->sources; k++) {
        const struct pool_source *source = &mixture->pool->sources[k];
        const double energy = source->sums[SUM_E] / source->sums[SUM_COUNT];
        mixture->beta[k] = 1 / source->temperature;
        if (k > 0)
            mixture->f[k] = mixture->f[k - 1] + (mixture->beta[k] - mixture->beta[k - 1]) * (energy + last_energy) / 2;
        last_energy = energy;
    }
}

static bool solve_whole(struct mixture *mixture)
{
    guess_free_energies(mixture);
    select_points(mixture, -1);
    evaluate(mixture);
    for (int step = 0; step < MOST_STEPS; step++) {
        if (!factor_hessian(mixture)) return false;
        if (improve(mixture)) continue;
        memcpy(mixture->whole_f, mixture->f, mixture->sources * sizeof *mixture->f);
        return true;
    }
    return false;
}

static struct mixture *allocate(const struct pool *pool)
{
    struct mixture *mixture = calloc(1, sizeof *mixture);
    if (!mixture) return NULL;
    double **const vectors[] = {&mixture->beta,     &mixture->counts, &mixture->f,         &mixture->whole_f,
                                &mixture->gradient, &mixture->step,   &mixture->log_terms, &mixture->shares};
    const size_t n = (size_t)pool->source_count, vector_count = sizeof vectors / sizeof *vectors;
    mixture->pool = pool;
    mixture->sources = n;
    mixture->points = calloc(2 * (size_t)pool->bin_count, sizeof *mixture->points);
    mixture->hessian = calloc(n * (n + vector_count), sizeof *mixture->hessian);
    if (!mixture->points || !mixture->hessian) {
        mixture_destroy(mixture);
        return NULL;
    }
    for (size_t i = 0; i < vector_count; i++) *vectors[i] = mixture->hessian + n * (n + i);
    return mixture;
}

bool mixture_create(struct mixture **mixture, const struct pool *pool, struct error *error)
{
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    *mixture = allocate(pool);
    if (!*mixture) return FAIL(error, "out of memory for reweighting");
    if (solve_whole(*mixture)) return true;
    mixture_destroy(*mixture);
    *mixture = NULL;
    return FAIL(error, "the histograms contradict each other: no free energies fit them all");
}

void mixture_destroy(struct mixture *mixture)
{
    if (!mixture) return;
    free(mixture->points);
    free(mixture->hessian);
    free(mixture);
}

void mixture_leave_out(struct mixture *mixture, int slice)
{
    memcpy(mixture->f, mixture->whole_f, mixture->sources * sizeof *mixture->f);
    select_points(mixture, slice);
    evaluate(mixture);
    for (int step = 0; step < MOST_STEPS && improve(mixture);) step++;
}

double mixture_moments(const struct mixture *mixture, double beta, struct moments *moments)
{
    const struct point *const end = mixture->points + mixture->point_count;
    double top = -INFINITY, centre = 0, sums[ENERGY_BIN_SUMS] = {0}, squares = 0;
    for (const struct point *point = mixture->points; point < end; point++)
        if (point->log_weight - beta * point->energy > top) {
            top = point->log_weight - beta * point->energy;
            centre = point->energy;
        }
    for (const struct point *point = mixture->points; point < end; point++) {
        const double exponent = point->log_weight - beta * point->energy - top, energy = point->energy - centre;
        if (exponent < NEGLIGIBLE) continue;
        const double weight = exp(exponent);
        squares += weight * weight / point->count;
        sums[SUM_COUNT] += weight;
        sums[SUM_E] += weight * energy;
        sums[SUM_E2] += weight * energy * energy;
        for (int v = 0; v < VALUE_COUNT; v++) {
            sums[SUM_VALUES + v] += weight * point->values[v];
            sums[SUM_VALUES_E + v] += weight * energy * point->values[v];
        }
    }
    *moments = moments_from_sums(sums);
    moments->energy += centre;
    return sums[SUM_COUNT] * sums[SUM_COUNT] / squares;
}

void mixture_source_shares(struct mixture *mixture, double beta, double *shares)
{
    const struct point *const end = mixture->points + mixture->point_count;
    double top = -INFINITY, sum = 0;
    for (const struct point *point = mixture->points; point < end; point++)
        top = fmax(top, point->log_weight - beta * point->energy);
    memset(shares, 0, mixture->sources * sizeof *shares);
    for (const struct point *point = mixture->points; point < end; point++) {
        const double exponent = point->log_weight - beta * point->energy - top;
        if (exponent < NEGLIGIBLE) continue;
        const double weight = exp(exponent);
        find_shares(mixture, point->energy);
        for (size_t k = 0; k < mixture->sources; k++) shares[k] += weight * mixture->shares[k];
        sum += weight;
    }
    for (size_t k = 0; k < mixture->sources; k++) shares[k] /= sum;
}
