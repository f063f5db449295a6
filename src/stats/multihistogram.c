/* The free energies minimise the convex function (Shirts and Chodera, J. Chem. Phys. 129, 124105)
 *
 *     F(f) = sum over points of count * ln(sum over k of n_k exp(f_k - beta_k E)) - sum over k of n_k f_k
 *
 * by Newton's method. A jackknife sample starts from the solution for all data, and keeps its Hessian if it can.
 * Only temperatures whose histograms meet are coupled, so the Hessian is a band. */
#include "stats/multihistogram.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 100, MOST_HALVINGS = 40, FEWEST_LINKS = 20 };
static const double NEGLIGIBLE = -40; /* in an exponent */

struct energy_point {
    double count, energy, values[VALUE_COUNT];
    double log_weight; /* at beta = 0 */
};

/* Slice -1 leaves out nothing. */
static void select_points(struct multihistogram *multi, int slice)
{
    const struct dataset *dataset = multi->dataset;
    multi->point_count = 0;
    for (const struct dataset_bin *bin = dataset->bins; bin < dataset->bins + dataset->bin_count; bin++) {
        double sums[ENERGY_BIN_SUMS];
        for (int i = 0; i < ENERGY_BIN_SUMS; i++)
            sums[i] = bin->sums[DATASET_SLICES][i] - (slice < 0 ? 0 : bin->sums[slice][i]);
        if (!(sums[SUM_COUNT] > 1e-12 * bin->sums[DATASET_SLICES][SUM_COUNT])) continue;
        const struct moments moments = moments_from_sums(sums);
        const double spread = moments_energy_spread(&moments);
        const bool sharp = spread == 0;
        for (int side = sharp ? 1 : -1; side <= 1; side += 2) {
            struct energy_point *point = &multi->points[multi->point_count++];
            point->count = sums[SUM_COUNT] / (sharp ? 1 : 2);
            point->energy = moments.energy + side * spread;
            for (int v = 0; v < VALUE_COUNT; v++)
                point->values[v] = moments.mean[v] + (sharp ? 0 : side * moments.covariance[v] / spread);
        }
    }
    for (size_t k = 0; k < multi->sources; k++)
        multi->counts[k] =
            dataset->sources[k].counts[DATASET_SLICES] - (slice < 0 ? 0 : dataset->sources[k].counts[slice]);
}

/* Sets each source's share of the samples at this energy, and returns the logarithm of their sum before scaling. */
static double find_shares(struct multihistogram *multi, double energy)
{
    double top = -INFINITY, sum = 0, *shares = multi->shares;
    for (size_t k = 0; k < multi->sources; k++) {
        shares[k] = multi->log_terms[k] - multi->beta[k] * energy;
        if (shares[k] > top) top = shares[k];
    }
    for (size_t k = 0; k < multi->sources; k++) {
        shares[k] = shares[k] - top <= NEGLIGIBLE ? 0 : exp(shares[k] - top); /* a NaN stays one */
        if (shares[k] == 0) continue;
        if (sum == 0) multi->first = k;
        multi->end = k + 1;
        sum += shares[k];
    }
    for (size_t k = multi->first; k < multi->end; k++) shares[k] /= sum;
    return top + log(sum);
}

/* Sets the gradient and the points' weights for the present f. */
static void evaluate(struct multihistogram *multi)
{
    for (size_t k = 0; k < multi->sources; k++) {
        multi->log_terms[k] = multi->counts[k] > 0 ? log(multi->counts[k]) + multi->f[k] : -INFINITY;
        multi->gradient[k] = -multi->counts[k];
    }
    for (struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        point->log_weight = log(point->count) - find_shares(multi, point->energy);
        for (size_t k = multi->first; k < multi->end; k++) multi->gradient[k] += point->count * multi->shares[k];
    }
}

static bool make_band(struct multihistogram *multi)
{
    size_t width = 1;
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        find_shares(multi, point->energy);
        if (multi->end - multi->first > width) width = multi->end - multi->first;
    }
    free(multi->hessian.cells);
    multi->hessian = (struct band){multi->sources, width, calloc(multi->sources * width, sizeof(double))};
    return multi->hessian.cells != NULL;
}

/* F does not change when all f shift, or those on one side of a gap in the ladder: a ridge pins these directions. */
static bool factor_hessian(struct multihistogram *multi)
{
    if (!make_band(multi)) return false;
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        find_shares(multi, point->energy);
        for (size_t k = multi->first; k < multi->end; k++) {
            const double weight = point->count * multi->shares[k];
            double *from_diagonal = multi->hessian.cells + k * multi->hessian.width;
            from_diagonal[0] += weight;
            for (size_t j = k; j < multi->end; j++) from_diagonal[j - k] -= weight * multi->shares[j];
        }
    }
    for (size_t k = 0; k < multi->sources; k++) {
        double *diagonal = multi->hessian.cells + k * multi->hessian.width;
        *diagonal += 1e-8 * (multi->dataset->sources[k].counts[DATASET_SLICES] + *diagonal);
    }
    return band_factor(&multi->hessian);
}

static double slope_along_step(const struct multihistogram *multi)
{
    double slope = 0;
    for (size_t k = 0; k < multi->sources; k++) slope += multi->gradient[k] * multi->step[k];
    return slope;
}

enum step { STEP_TAKEN, STEP_NOT_NEEDED, STEP_FAILED };

/* Takes one step, halved while it overshoots by much. None is needed once f is within 10^-4 of its statistical error.
 */
static enum step improve(struct multihistogram *multi)
{
    const size_t n = multi->sources;
    memcpy(multi->step, multi->gradient, n * sizeof *multi->step);
    band_solve(&multi->hessian, multi->step);
    const double descent = slope_along_step(multi);
    if (fabs(descent) <= 1e-8) return STEP_NOT_NEEDED;
    if (!(descent > 0)) return STEP_FAILED;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const double move = halvings ? ldexp(1, -halvings) : -1;
        for (size_t k = 0; k < n; k++) multi->f[k] += move * multi->step[k];
        evaluate(multi);
        if (slope_along_step(multi) > -descent / 2) return STEP_TAKEN;
    }
    return STEP_FAILED;
}

/* From the present f, with a new Hessian at each step or with the one there is. */
static bool converge(struct multihistogram *multi, bool renew_hessian)
{
    evaluate(multi);
    enum step step = STEP_TAKEN;
    for (int count = 0; count < MOST_STEPS && step == STEP_TAKEN; count++)
        step = !renew_hessian || factor_hessian(multi) ? improve(multi) : STEP_FAILED;
    return step == STEP_NOT_NEEDED;
}

/* df / dbeta = <E>, by the trapezoid rule. Across a gap this is all that is known, and all that is needed. */
static void guess_free_energies(struct multihistogram *multi)
{
    double last_energy = 0;
    for (size_t k = 0; k < multi->sources; k++) {
        const struct dataset_source *source = &multi->dataset->sources[k];
        const double energy = source->sums[SUM_E] / source->sums[SUM_COUNT];
        multi->beta[k] = 1 / source->temperature;
        if (k > 0) multi->f[k] = multi->f[k - 1] + (multi->beta[k] - multi->beta[k - 1]) * (energy + last_energy) / 2;
        last_energy = energy;
    }
}

static bool explain_failure(const struct multihistogram *multi, struct error *error)
{
    if (!multi->hessian.cells) return FAIL(error, "out of memory for reweighting");
    return FAIL(error, "the histograms contradict each other: no free energies fit them all");
}

bool multihistogram_solve(struct multihistogram *multi, const struct dataset *dataset, struct error *error)
{
    double **const vectors[] = {&multi->beta,     &multi->counts, &multi->f,         &multi->whole_f,
                                &multi->gradient, &multi->step,   &multi->log_terms, &multi->shares};
    const size_t n = (size_t)dataset->source_count, vector_count = sizeof vectors / sizeof *vectors;
    *multi = (struct multihistogram){.dataset = dataset, .sources = n};
    multi->points = calloc(2 * (size_t)dataset->bin_count, sizeof *multi->points);
    multi->beta = calloc(n * vector_count, sizeof *multi->beta);
    if (!multi->points || !multi->beta) return explain_failure(multi, error);
    for (size_t i = 1; i < vector_count; i++) *vectors[i] = multi->beta + n * i;
    guess_free_energies(multi);
    select_points(multi, -1);
    if (!converge(multi, true)) return explain_failure(multi, error);
    memcpy(multi->whole_f, multi->f, n * sizeof *multi->f);
    return true;
}

void multihistogram_free(struct multihistogram *multi)
{
    free(multi->points);
    free(multi->beta);
    free(multi->hessian.cells);
}

bool multihistogram_leave_out(struct multihistogram *multi, int slice, struct error *error)
{
    const size_t bytes = multi->sources * sizeof *multi->f;
    memcpy(multi->f, multi->whole_f, bytes);
    select_points(multi, slice);
    if (converge(multi, false)) return true;
    /* The slice held much of what links two temperatures. Later ones need the Hessian of all data again. */
    const struct band whole = multi->hessian;
    multi->hessian.cells = NULL;
    memcpy(multi->f, multi->whole_f, bytes);
    const bool ok = converge(multi, true) || explain_failure(multi, error);
    free(multi->hessian.cells);
    multi->hessian = whole;
    return ok;
}

/* Weights are taken relative to the largest, so that none overflows. `energy` is that of its point. */
static double largest_log_weight(const struct multihistogram *multi, double beta, double *energy)
{
    double top = -INFINITY;
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++)
        if (point->log_weight - beta * point->energy > top) {
            top = point->log_weight - beta * point->energy;
            if (energy) *energy = point->energy;
        }
    return top;
}

double multihistogram_moments(const struct multihistogram *multi, double beta, struct moments *moments)
{
    double centre = 0, sums[ENERGY_BIN_SUMS] = {0}, squares = 0;
    const double top = largest_log_weight(multi, beta, &centre);
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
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

double multihistogram_log_partition(const struct multihistogram *multi, double beta)
{
    const double top = largest_log_weight(multi, beta, NULL);
    double sum = 0;
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        const double exponent = point->log_weight - beta * point->energy - top;
        if (!(exponent < NEGLIGIBLE)) sum += exp(exponent);
    }
    return top + log(sum);
}

/* A sample links the two sides of a cut by the product of their shares in it. The sum over all samples is about the
 * inverse variance of the difference of free energies across the cut (Bennett, J. Comput. Phys. 22, 245). */
int multihistogram_joined_sources(struct multihistogram *multi)
{
    double *links = memset(multi->step, 0, multi->sources * sizeof *links);
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        double colder = 0;
        find_shares(multi, point->energy);
        for (size_t k = multi->first; k + 1 < multi->end; k++) {
            colder += multi->shares[k];
            links[k] += point->count * colder * (1 - colder);
        }
    }
    size_t joined = 1;
    while (joined < multi->sources && links[joined - 1] >= FEWEST_LINKS) joined++;
    return (int)joined;
}

void multihistogram_source_shares(struct multihistogram *multi, double beta, double *shares)
{
    const double top = largest_log_weight(multi, beta, NULL);
    double sum = 0;
    memset(shares, 0, multi->sources * sizeof *shares);
    for (const struct energy_point *point = multi->points; point < multi->points + multi->point_count; point++) {
        const double exponent = point->log_weight - beta * point->energy - top;
        if (exponent < NEGLIGIBLE) continue;
        const double weight = exp(exponent);
        find_shares(multi, point->energy);
        for (size_t k = multi->first; k < multi->end; k++) shares[k] += weight * multi->shares[k];
        sum += weight;
    }
    for (size_t k = 0; k < multi->sources; k++) shares[k] /= sum;
}
