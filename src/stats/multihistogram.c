/* The free energies minimise the convex function (Shirts and Chodera, J. Chem. Phys. 129, 124105)
 *
 *     F(f) = sum over points of count * ln(sum over k of n_k exp(f_k - beta_k E)) - sum over k of n_k f_k
 *
 * by Newton's method. A replica starts from the solution for the whole pool, and keeps its Hessian while that serves.
 * Only temperatures whose histograms meet are coupled, so the Hessian is a band. */
#include "stats/multihistogram.h"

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

struct multihistogram {
    const struct dataset *dataset;
    int point_count;
    size_t sources;
    struct point *points;
    struct band hessian; /* as its Cholesky factor */
    size_t first, end;   /* outside these, the shares are 0 */
    /* Each [sources], in one allocation: */
    double *beta, *counts, *f, *whole_f, *gradient, *step, *log_terms, *shares;
};

/* Slice -1 leaves out nothing. */
static void select_points(struct multihistogram *solver, int slice)
{
    const struct dataset *dataset = solver->dataset;
    solver->point_count = 0;
    for (const struct dataset_bin *bin = dataset->bins; bin < dataset->bins + dataset->bin_count; bin++) {
        double sums[ENERGY_BIN_SUMS];
        for (int i = 0; i < ENERGY_BIN_SUMS; i++)
            sums[i] = bin->sums[DATASET_SLICES][i] - (slice < 0 ? 0 : bin->sums[slice][i]);
        if (!(sums[SUM_COUNT] > 1e-12 * bin->sums[DATASET_SLICES][SUM_COUNT])) continue;
        const struct moments moments = moments_from_sums(sums);
        const double spread = moments_energy_spread(&moments);
        const bool sharp = spread == 0;
        for (int side = sharp ? 1 : -1; side <= 1; side += 2) {
            struct point *point = &solver->points[solver->point_count++];
            point->count = sums[SUM_COUNT] / (sharp ? 1 : 2);
            point->energy = moments.energy + side * spread;
            for (int v = 0; v < VALUE_COUNT; v++)
                point->values[v] = moments.mean[v] + (sharp ? 0 : side * moments.covariance[v] / spread);
        }
    }
    for (size_t k = 0; k < solver->sources; k++)
        solver->counts[k] =
            dataset->sources[k].counts[DATASET_SLICES] - (slice < 0 ? 0 : dataset->sources[k].counts[slice]);
}

/* Sets each source's share of the samples at this energy, and returns the logarithm of their sum before scaling. */
static double find_shares(struct multihistogram *solver, double energy)
{
    double top = -INFINITY, sum = 0, *shares = solver->shares;
    for (size_t k = 0; k < solver->sources; k++) {
        shares[k] = solver->log_terms[k] - solver->beta[k] * energy;
        if (shares[k] > top) top = shares[k];
    }
    for (size_t k = 0; k < solver->sources; k++) {
        shares[k] = shares[k] - top <= NEGLIGIBLE ? 0 : exp(shares[k] - top); /* a NaN stays one */
        if (shares[k] == 0) continue;
        if (sum == 0) solver->first = k;
        solver->end = k + 1;
        sum += shares[k];
    }
    for (size_t k = solver->first; k < solver->end; k++) shares[k] /= sum;
    return top + log(sum);
}

/* Sets the gradient and the points' weights for the present f. */
static void evaluate(struct multihistogram *solver)
{
    for (size_t k = 0; k < solver->sources; k++) {
        solver->log_terms[k] = solver->counts[k] > 0 ? log(solver->counts[k]) + solver->f[k] : -INFINITY;
        solver->gradient[k] = -solver->counts[k];
    }
    for (struct point *point = solver->points; point < solver->points + solver->point_count; point++) {
        point->log_weight = log(point->count) - find_shares(solver, point->energy);
        for (size_t k = solver->first; k < solver->end; k++) solver->gradient[k] += point->count * solver->shares[k];
    }
}

static bool make_band(struct multihistogram *solver)
{
    size_t width = 1;
    for (const struct point *point = solver->points; point < solver->points + solver->point_count; point++) {
        find_shares(solver, point->energy);
        if (solver->end - solver->first > width) width = solver->end - solver->first;
    }
    free(solver->hessian.cells);
    solver->hessian = (struct band){solver->sources, width, calloc(solver->sources * width, sizeof(double))};
    return solver->hessian.cells != NULL;
}

/* F does not change when all f shift, or those on one side of a gap in the ladder: a ridge pins these directions. */
static bool factor_hessian(struct multihistogram *solver)
{
    if (!make_band(solver)) return false;
    for (const struct point *point = solver->points; point < solver->points + solver->point_count; point++) {
        find_shares(solver, point->energy);
        for (size_t k = solver->first; k < solver->end; k++) {
            const double weight = point->count * solver->shares[k];
            double *from_diagonal = solver->hessian.cells + k * solver->hessian.width;
            from_diagonal[0] += weight;
            for (size_t j = k; j < solver->end; j++) from_diagonal[j - k] -= weight * solver->shares[j];
        }
    }
    for (size_t k = 0; k < solver->sources; k++) {
        double *diagonal = solver->hessian.cells + k * solver->hessian.width;
        *diagonal += 1e-8 * (solver->dataset->sources[k].counts[DATASET_SLICES] + *diagonal);
    }
    return band_factor(&solver->hessian);
}

static double slope_along_step(const struct multihistogram *solver)
{
    double slope = 0;
    for (size_t k = 0; k < solver->sources; k++) slope += solver->gradient[k] * solver->step[k];
    return slope;
}

enum step { STEP_TAKEN, STEP_NOT_NEEDED, STEP_FAILED };

/* Takes one step, halved while it overshoots by much. None is needed once f is within 10^-4 of its statistical error.
 */
static enum step improve(struct multihistogram *solver)
{
    const size_t n = solver->sources;
    memcpy(solver->step, solver->gradient, n * sizeof *solver->step);
    band_solve(&solver->hessian, solver->step);
    const double descent = slope_along_step(solver);
    if (fabs(descent) <= 1e-8) return STEP_NOT_NEEDED;
    if (!(descent > 0)) return STEP_FAILED;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double move = halvings ? ldexp(1, -halvings) : -1;
        for (size_t k = 0; k < n; k++) solver->f[k] += move * solver->step[k];
        evaluate(solver);
        if (slope_along_step(solver) > -descent / 2) return STEP_TAKEN;
    }
    return STEP_FAILED;
}

/* From the present f, with a new Hessian at each step or with the one there is. */
static bool converge(struct multihistogram *solver, bool renew_hessian)
{
    evaluate(solver);
    enum step step = STEP_TAKEN;
    for (int count = 0; count < MOST_STEPS && step == STEP_TAKEN; count++)
        step = !renew_hessian || factor_hessian(solver) ? improve(solver) : STEP_FAILED;
    return step == STEP_NOT_NEEDED;
}

/* df / dbeta = <E>, by the trapezoid rule. Across a gap this is all that is known, and all that is needed. */
static void guess_free_energies(struct multihistogram *solver)
{
    double last_energy = 0;
    for (size_t k = 0; k < solver->sources; k++) {
        const struct dataset_source *source = &solver->dataset->sources[k];
        const double energy = source->sums[SUM_E] / source->sums[SUM_COUNT];
        solver->beta[k] = 1 / source->temperature;
        if (k > 0)
            solver->f[k] = solver->f[k - 1] + (solver->beta[k] - solver->beta[k - 1]) * (energy + last_energy) / 2;
        last_energy = energy;
    }
}

static bool solve_whole(struct multihistogram *solver)
{
    guess_free_energies(solver);
    select_points(solver, -1);
    if (!converge(solver, true)) return false;
    memcpy(solver->whole_f, solver->f, solver->sources * sizeof *solver->f);
    return true;
}

static struct multihistogram *allocate(const struct dataset *dataset)
{
    struct multihistogram *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    double **const vectors[] = {&solver->beta,     &solver->counts, &solver->f,         &solver->whole_f,
                                &solver->gradient, &solver->step,   &solver->log_terms, &solver->shares};
    const size_t n = (size_t)dataset->source_count, vector_count = sizeof vectors / sizeof *vectors;
    solver->dataset = dataset;
    solver->sources = n;
    solver->points = calloc(2 * (size_t)dataset->bin_count, sizeof *solver->points);
    solver->beta = calloc(n * vector_count, sizeof *solver->beta);
    if (!solver->points || !solver->beta) {
        multihistogram_destroy(solver);
        return NULL;
    }
    for (size_t i = 1; i < vector_count; i++) *vectors[i] = solver->beta + n * i;
    return solver;
}

static bool explain_failure(const struct multihistogram *solver, struct error *error)
{
    if (!solver->hessian.cells) return FAIL(error, "out of memory for reweighting");
    return FAIL(error, "the histograms contradict each other: no free energies fit them all");
}

bool multihistogram_create(struct multihistogram **solver, const struct dataset *dataset, struct error *error)
{
    *solver = allocate(dataset);
    if (!*solver) return FAIL(error, "out of memory for reweighting");
    if (solve_whole(*solver)) return true;
    (void)explain_failure(*solver, error);
    multihistogram_destroy(*solver);
    *solver = NULL;
    return false;
}

void multihistogram_destroy(struct multihistogram *solver)
{
    if (!solver) return;
    free(solver->points);
    free(solver->beta);
    free(solver->hessian.cells);
    free(solver);
}

bool multihistogram_leave_out(struct multihistogram *solver, int slice, struct error *error)
{
    const size_t bytes = solver->sources * sizeof *solver->f;
    memcpy(solver->f, solver->whole_f, bytes);
    select_points(solver, slice);
    if (converge(solver, false)) return true;
    /* The slice held much of what links two temperatures. Later replicas need the whole pool's Hessian again. */
    const struct band whole = solver->hessian;
    solver->hessian.cells = NULL;
    memcpy(solver->f, solver->whole_f, bytes);
    const bool ok = converge(solver, true) || explain_failure(solver, error);
    free(solver->hessian.cells);
    solver->hessian = whole;
    return ok;
}

double multihistogram_moments(const struct multihistogram *solver, double beta, struct moments *moments)
{
    const struct point *const end = solver->points + solver->point_count;
    double top = -INFINITY, centre = 0, sums[ENERGY_BIN_SUMS] = {0}, squares = 0;
    for (const struct point *point = solver->points; point < end; point++)
        if (point->log_weight - beta * point->energy > top) {
            top = point->log_weight - beta * point->energy;
            centre = point->energy;
        }
    for (const struct point *point = solver->points; point < end; point++) {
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

void multihistogram_source_shares(struct multihistogram *solver, double beta, double *shares)
{
    const struct point *const end = solver->points + solver->point_count;
    double top = -INFINITY, sum = 0;
    for (const struct point *point = solver->points; point < end; point++)
        top = fmax(top, point->log_weight - beta * point->energy);
    memset(shares, 0, solver->sources * sizeof *shares);
    for (const struct point *point = solver->points; point < end; point++) {
        const double exponent = point->log_weight - beta * point->energy - top;
        if (exponent < NEGLIGIBLE) continue;
        const double weight = exp(exponent);
        find_shares(solver, point->energy);
        for (size_t k = solver->first; k < solver->end; k++) shares[k] += weight * solver->shares[k];
        sum += weight;
    }
    for (size_t k = 0; k < solver->sources; k++) shares[k] /= sum;
}
