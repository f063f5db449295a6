/* The free energies minimise the convex function (Shirts and Chodera, J. Chem. Phys. 129, 124105)
 *
 *     F(f) = sum over points of count * ln(sum over k of n_k exp(f_k - beta_k E)) - sum over k of n_k f_k
 *
 * by Newton's method. A replica starts from the solution for the whole pool, and keeps its Hessian while that serves.
 * Only temperatures whose histograms meet are coupled, so the Hessian is a band. */
#include "stats/mixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stats/band.h"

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
    struct band hessian; /* as its Cholesky factor */
    size_t first, end;   /* outside these, the shares are 0 */
    /* Each [sources], in one allocation: */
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
        shares[k] = shares[k] - top <= NEGLIGIBLE ? 0 : exp(shares[k] - top); /* a NaN stays one */
        if (shares[k] == 0) continue;
        if (sum == 0) mixture->first = k;
        mixture->end = k + 1;
        sum += shares[k];
    }
    for (size_t k = mixture->first; k < mixture->end; k++) shares[k] /= sum;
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
        for (size_t k = mixture->first; k < mixture->end; k++)
            mixture->gradient[k] += point->count * mixture->shares[k];
    }
}

static bool make_band(struct mixture *mixture)
{
    size_t width = 1;
    for (const struct point *point = mixture->points; point < mixture->points + mixture->point_count; point++) {
        find_shares(mixture, point->energy);
        if (mixture->end - mixture->first > width) width = mixture->end - mixture->first;
    }
    free(mixture->hessian.cells);
    mixture->hessian = (struct band){mixture->sources, width, calloc(mixture->sources * width, sizeof(double))};
    return mixture->hessian.cells != NULL;
}

/* F does not change when all f shift, or those on one side of a gap in the ladder: a ridge pins these directions. */
static bool factor_hessian(struct mixture *mixture)
{
    if (!make_band(mixture)) return false;
    for (const struct point *point = mixture->points; point < mixture->points + mixture->point_count; point++) {
        find_shares(mixture, point->energy);
        for (size_t k = mixture->first; k < mixture->end; k++) {
            const double weight = point->count * mixture->shares[k];
            double *from_diagonal = mixture->hessian.cells + k * mixture->hessian.width;
            from_diagonal[0] += weight;
            for (size_t j = k; j < mixture->end; j++) from_diagonal[j - k] -= weight * mixture->shares[j];
        }
    }
    for (size_t k = 0; k < mixture->sources; k++) {
        double *diagonal = mixture->hessian.cells + k * mixture->hessian.width;
        *diagonal += 1e-8 * (mixture->pool->sources[k].counts[POOL_SLICES] + *diagonal);
    }
    return band_factor(&mixture->hessian);
}

static double slope_along_step(const struct mixture *mixture)
{
    double slope = 0;
    for (size_t k = 0; k < mixture->sources; k++) slope += mixture->gradient[k] * mixture->step[k];
    return slope;
}

enum step { STEP_TAKEN, STEP_NOT_NEEDED, STEP_FAILED };

/* Takes one step, halved while it overshoots by much. None is needed once f is within 10^-4 of its statistical error.
 */
static enum step improve(struct mixture *mixture)
{
    const size_t n = mixture->sources;
    memcpy(mixture->step, mixture->gradient, n * sizeof *mixture->step);
    band_solve(&mixture->hessian, mixture->step);
    const double descent = slope_along_step(mixture);
    if (fabs(descent) <= 1e-8) return STEP_NOT_NEEDED;
    if (!(descent > 0)) return STEP_FAILED;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double move = halvings ? ldexp(1, -halvings) : -1;
        for (size_t k = 0; k < n; k++) mixture->f[k] += move * mixture->step[k];
        evaluate(mixture);
        if (slope_along_step(mixture) > -descent / 2) return STEP_TAKEN;
    }
    return STEP_FAILED;
}

/* From the present f, with a new Hessian at each step or with the one there is. */
static bool converge(struct mixture *mixture, bool renew_hessian)
{
    evaluate(mixture);
    enum step step = STEP_TAKEN;
    for (int count = 0; count < MOST_STEPS && step == STEP_TAKEN; count++)
        step = !renew_hessian || factor_hessian(mixture) ? improve(mixture) : STEP_FAILED;
    return step == STEP_NOT_NEEDED;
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
    if (!converge(mixture, true)) return false;
    memcpy(mixture->whole_f, mixture->f, mixture->sources * sizeof *mixture->f);
    return true;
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
    mixture->beta = calloc(n * vector_count, sizeof *mixture->beta);
    if (!mixture->points || !mixture->beta) {
        mixture_destroy(mixture);
        return NULL;
    }
    for (size_t i = 1; i < vector_count; i++) *vectors[i] = mixture->beta + n * i;
    return mixture;
}

static bool explain_failure(const struct mixture *mixture, struct error *error)
{
    if (!mixture->hessian.cells) return FAIL(error, "out of memory for reweighting");
    return FAIL(error, "the histograms contradict each other: no free energies fit them all");
}

bool mixture_create(struct mixture **mixture, const struct pool *pool, struct error *error)
{
    *mixture = allocate(pool);
    if (!*mixture) return FAIL(error, "out of memory for reweighting");
    if (solve_whole(*mixture)) return true;
    (void)explain_failure(*mixture, error);
    mixture_destroy(*mixture);
    *mixture = NULL;
    return false;
}

void mixture_destroy(struct mixture *mixture)
{
    if (!mixture) return;
    free(mixture->points);
    free(mixture->beta);
    free(mixture->hessian.cells);
    free(mixture);
}

bool mixture_leave_out(struct mixture *mixture, int slice, struct error *error)
{
    const size_t bytes = mixture->sources * sizeof *mixture->f;
    memcpy(mixture->f, mixture->whole_f, bytes);
    select_points(mixture, slice);
    if (converge(mixture, false)) return true;
    /* The slice held much of what links two temperatures. Later replicas need the whole pool's Hessian again. */
    const struct band whole = mixture->hessian;
    mixture->hessian.cells = NULL;
    memcpy(mixture->f, mixture->whole_f, bytes);
    const bool ok = converge(mixture, true) || explain_failure(mixture, error);
    free(mixture->hessian.cells);
    mixture->hessian = whole;
    return ok;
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
        for (size_t k = mixture->first; k < mixture->end; k++) shares[k] += weight * mixture->shares[k];
        sum += weight;
    }
    for (size_t k = 0; k < mixture->sources; k++) shares[k] /= sum;
}
