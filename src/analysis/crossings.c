#include "analysis/crossings.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit.h>
#include <gsl/gsl_roots.h>
#include <stdlib.h>

static const double SIGNIFICANT = 2; /* errors */

struct pair {
    const struct curves *small, *large;
    enum observable observable;
};

/* A pair's gap, the larger size's value less the smaller one's, is positive below its crossing. This is what the two
 * ladders show of it. */
struct gap_survey {
    double lowest, highest;   /* of the temperatures that both cover */
    bool ordered, disordered; /* whether the gap is anywhere clearly positive; clearly negative */
    double below, above;      /* a bracket of the crossing, or NaN */
};

int partner_of(const struct curves *sizes, int count, int place)
{
    const double size = sizes[place].model.size;
    int partner = place == 0 && count > 1 ? count - 1 : -1;
    for (int other = place + 1; other < count; other++) {
        const double ratio = sizes[other].model.size / size;
        if (ratio < 1.4 || isnan(sizes[other].lowest)) continue;
        if (partner < 0 || isnan(sizes[partner].lowest) ||
            fabs(log(ratio / 2)) < fabs(log(sizes[partner].model.size / size / 2)))
            partner = other;
    }
    return partner;
}

enum verdict verdict_of_pair(const struct curves *small, const struct curves *large, double temperature)
{
    return verdict_worse(curves_verdict(small, temperature).kind, curves_verdict(large, temperature).kind);
}

static struct estimate gap_at(const struct pair *pair, double temperature)
{
    const struct estimate small = curves_at(pair->small, pair->observable, temperature);
    const struct estimate large = curves_at(pair->large, pair->observable, temperature);
    return (struct estimate){large.value - small.value, hypot(large.error, small.error)};
}

static double gap_slope(const struct pair *pair, double temperature)
{
    return curves_point(pair->large, pair->observable, temperature).slope -
           curves_point(pair->small, pair->observable, temperature).slope;
}

/* A size that saw no excitation has no error, which says only that it is ordered. */
static bool is_frozen(const struct pair *pair, double temperature)
{
    return fmin(curves_at(pair->small, pair->observable, temperature).error,
                curves_at(pair->large, pair->observable, temperature).error) < 1e-14;
}

/* Noise can change the gap's sign more than once. The crossing is the change with the most evidence for a positive gap
 * before it, and so for a negative one after it. */
static struct gap_survey survey_pair(const struct pair *pair)
{
    struct gap_survey survey = {NAN, NAN, false, false, NAN, NAN};
    double evidence = 0, best = -INFINITY, last = NAN;
    for (int node = 0; node < pair->large->node_count; node++) {
        const double temperature = pair->large->nodes[node].temperature;
        const struct estimate gap = gap_at(pair, temperature);
        const bool frozen = !isnan(gap.value) && is_frozen(pair, temperature);
        const double z = frozen ? NAN : gap.value / gap.error;
        if (last > 0 && z <= 0 && evidence > best) {
            best = evidence;
            survey.below = survey.highest;
            survey.above = temperature;
        }
        last = z;
        if (isnan(z) && !frozen) continue;
        if (!frozen) evidence += fmin(fmax(z, -2 * SIGNIFICANT), 2 * SIGNIFICANT);
        survey.ordered |= frozen || z > SIGNIFICANT;
        survey.disordered |= z < -SIGNIFICANT;
        survey.lowest = fmin(survey.lowest, temperature);
        survey.highest = temperature;
    }
    return survey;
}

static double gap_for_gsl(double temperature, void *pair)
{
    return gap_at(pair, temperature).value;
}

static double find_root(struct pair pair, double below, double above)
{
    gsl_function gap = {gap_for_gsl, &pair};
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    if (!solver) return NAN;
    int status = gsl_root_fsolver_set(solver, &gap, below, above);
    for (int step = 0; status == GSL_SUCCESS && solver->x_upper - solver->x_lower > 1e-12 * above; step++)
        status = step < 100 ? gsl_root_fsolver_iterate(solver) : GSL_EMAXITER;
    const double root = status == GSL_SUCCESS ? gsl_root_fsolver_root(solver) : NAN;
    gsl_root_fsolver_free(solver);
    return root;
}

/* Adds `factor` times the shifts of the temperature at which the pair crosses. */
static void follow_crossing(struct resampled *number, double factor, const struct pair *pair,
                            const struct curves *sizes, double temperature)
{
    const struct curve_point a = curves_point(pair->small, pair->observable, temperature);
    const struct curve_point b = curves_point(pair->large, pair->observable, temperature);
    resampled_follow_point(number, factor / (b.slope - a.slope), (int)(pair->small - sizes), &a);
    resampled_follow_point(number, -factor / (b.slope - a.slope), (int)(pair->large - sizes), &b);
}

static bool find_crossing(struct crossings *crossings, struct pair pair, const struct curves *sizes,
                          const struct gap_survey *survey, struct resampled *resampled)
{
    if (!survey->ordered || !survey->disordered || isnan(survey->below)) return false;
    const double temperature = find_root(pair, survey->below, survey->above);
    const struct curve_point a = curves_point(pair.small, pair.observable, temperature);
    const struct curve_point b = curves_point(pair.large, pair.observable, temperature);
    const double slope = b.slope - a.slope;
    if (!(slope < 0)) return false;
    resampled->value = temperature;
    follow_crossing(resampled, 1, &pair, sizes, temperature);
    const struct estimate value = {a.estimate.value,
                                   hypot(a.estimate.error * b.slope, b.estimate.error * a.slope) / -slope};
    if (!isnormal(resampled_estimate(resampled).error)) return false;
    crossings->of[crossings->count++] = (struct crossing){pair.small->model.size,
                                                          pair.large->model.size,
                                                          {pair.small, pair.large},
                                                          resampled_estimate(resampled),
                                                          value,
                                                          NAN,
                                                          verdict_of_pair(pair.small, pair.large, temperature)};
    return true;
}

static enum miss_kind kind_of_miss(const struct gap_survey *survey)
{
    if (isnan(survey->lowest)) return MISS_APART;
    /* A gap that changes its sign lacks samples, not temperatures. */
    if (survey->ordered == survey->disordered || !isnan(survey->below)) return MISS_UNCLEAR;
    return survey->ordered ? MISS_TOO_COLD : MISS_TOO_WARM;
}

enum miss_kind crossings_last_miss(const struct crossings *crossings)
{
    enum miss_kind last = MISS_KINDS;
    int small = crossings->count ? crossings->of[crossings->count - 1].small : 0;
    for (enum miss_kind kind = 0; kind < MISS_KINDS; kind++) {
        if (crossings->misses[kind].small <= small) continue;
        small = crossings->misses[kind].small;
        last = kind;
    }
    return last;
}

void crossings_warn_of_miss(const struct crossings *crossings, enum miss_kind kind, struct warnings *warnings)
{
    const struct miss *miss = &crossings->misses[kind];
    const struct advice advice[MISS_KINDS] = {[MISS_APART] = {.action = ACTION_COMMON_LADDER},
                                              [MISS_UNCLEAR] = {.action = ACTION_WIDEN_OR_LENGTHEN},
                                              [MISS_TOO_COLD] = {ACTION_WARMER_LADDER, .value = miss->highest},
                                              [MISS_TOO_WARM] = {ACTION_COLDER_LADDER, .value = miss->lowest}};
    char others[64] = "", trouble[96] = "have no temperature in common";
    if (miss->count > 1)
        (void)snprintf(others, sizeof others, " (like %d smaller pair%s)", miss->count - 1, miss->count > 2 ? "s" : "");
    if (kind != MISS_APART)
        (void)snprintf(trouble, sizeof trouble, "%s from T = %.5g to %.5g",
                       kind == MISS_UNCLEAR ? "show no clear crossing" : "do not cross", miss->lowest, miss->highest);
    warnings_advise(warnings, advice[kind], "the %s of sizes %d and %d%s %s", crossings->noun, miss->small, miss->large,
                    others, trouble);
}

/* Larger sizes know better where T_c lies, so their advice comes first. */
void crossings_warn_of_misses(const struct crossings *crossings, struct warnings *warnings)
{
    const struct miss *misses = crossings->misses;
    const bool too_warm = misses[MISS_TOO_WARM].small > misses[MISS_TOO_COLD].small;
    const enum miss_kind order[MISS_KINDS] = {MISS_APART, MISS_UNCLEAR, too_warm ? MISS_TOO_WARM : MISS_TOO_COLD,
                                              too_warm ? MISS_TOO_COLD : MISS_TOO_WARM};
    for (int i = 0; i < MISS_KINDS; i++)
        if (misses[order[i]].count) crossings_warn_of_miss(crossings, order[i], warnings);
}

/* Crossings that share a size are correlated. Multiplying by the inverse Cholesky factor of their covariance leaves
 * independent equations of unit weight. `work` is [count][count + 4]. */
static void solve_line(struct crossing_line *line, gsl_matrix *work, gsl_multifit_linear_workspace *workspace)
{
    const size_t n = work->size1;
    gsl_matrix_view factor = gsl_matrix_submatrix(work, 0, 0, n, n), equations = gsl_matrix_submatrix(work, 0, n, n, 3);
    gsl_matrix_view design = gsl_matrix_submatrix(work, 0, n, n, 2);
    gsl_vector_view values = gsl_matrix_column(work, n + 2), weights = gsl_matrix_column(work, n + 3);
    double p[2], covariance[4], chi2;
    gsl_vector_view p_view = gsl_vector_view_array(p, 2);
    gsl_matrix_view covariance_view = gsl_matrix_view_array(covariance, 2, 2);
    if (gsl_linalg_cholesky_decomp1(&factor.matrix) ||
        gsl_blas_dtrsm(CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, 1, &factor.matrix, &equations.matrix) ||
        gsl_multifit_wlinear(&design.matrix, &weights.vector, &values.vector, &p_view.vector, &covariance_view.matrix,
                             &chi2, workspace))
        return;
    const int dof = (int)n - 2;
    *line =
        (struct crossing_line){{p[0], sqrt(covariance[0])}, p[1], chi2, dof ? gsl_cdf_chisq_Q(chi2, dof) : NAN, dof};
}

static bool fit_line(struct crossings *crossings, const struct resampled *resampled)
{
    const size_t n = (size_t)crossings->count;
    if (n < 2) return true;
    gsl_matrix *work = gsl_matrix_alloc(n, n + 4);
    gsl_multifit_linear_workspace *workspace = gsl_multifit_linear_alloc(n, 2);
    const bool ok = work && workspace;
    for (size_t i = 0; ok && i < n; i++) {
        const double row[] = {1, 1.0 / crossings->of[i].small, resampled[i].value, 1};
        for (size_t j = 0; j < n + 4; j++)
            gsl_matrix_set(work, i, j, j < n ? resampled_covariance(&resampled[i], &resampled[j]) : row[j - n]);
    }
    if (ok) solve_line(&crossings->line, work, workspace);
    gsl_multifit_linear_free(workspace);
    gsl_matrix_free(work);
    return ok;
}

bool crossings_find(struct crossings *crossings, const struct curves *sizes, int count)
{
    gsl_set_error_handler_off(); /* or GSL aborts where it should return */
    struct resampled *resampled = malloc((size_t)count * sizeof *resampled);
    if (!resampled) return false;
    for (int small = 0; small < count; small++) {
        const int large = partner_of(sizes, count, small);
        if (large < 0 || isnan(sizes[small].lowest) || isnan(sizes[large].lowest)) continue;
        const struct pair pair = {&sizes[small], &sizes[large], crossings->observable};
        const struct gap_survey survey = survey_pair(&pair);
        resampled_set(&resampled[crossings->count], NAN, count);
        if (find_crossing(crossings, pair, sizes, &survey, &resampled[crossings->count])) continue;
        struct miss *miss = &crossings->misses[kind_of_miss(&survey)];
        *miss = (struct miss){miss->count + 1, pair.small->model.size, pair.large->model.size, survey.lowest,
                              survey.highest};
    }
    const bool ok = fit_line(crossings, resampled);
    free(resampled);
    return ok;
}

void crossings_compare(struct crossings *crossings, const struct fit *fit, double temperature)
{
    if (fit->q < POOR_Q) return;
    for (struct crossing *crossing = crossings->of; crossing < crossings->of + crossings->count; crossing++) {
        const struct pair pair = {crossing->pair[0], crossing->pair[1], crossings->observable};
        const double fitted_gap = fit_evaluate(fit, crossing->large) - fit_evaluate(fit, crossing->small);
        const double excess = gap_at(&pair, temperature).value - fitted_gap;
        crossing->fitted = crossing->temperature.value + excess / gap_slope(&pair, crossing->temperature.value);
    }
}

/* A crossing lies about 1 / (small large) from its limit, so the geometric mean stands for its two sizes. */
static double log_size(const struct crossing *crossing)
{
    return log((double)crossing->small * crossing->large) / 2;
}

/* Adds `factor` times the speed, per unit of ln L, at which the crossings move from one to the other. */
static void add_speed(struct resampled *sum, double factor, const struct crossing *const ends[2],
                      enum observable observable, const struct curves *sizes)
{
    const double step = ends[1]->temperature.value - ends[0]->temperature.value;
    const double weight = factor * copysign(1, step) / (log_size(ends[1]) - log_size(ends[0]));
    sum->value += weight * step;
    for (int end = 0; end < 2; end++)
        follow_crossing(sum, end ? weight : -weight, &(struct pair){ends[end]->pair[0], ends[end]->pair[1], observable},
                        sizes, ends[end]->temperature.value);
}

bool crossings_converge(const struct crossings *crossings, int first, const struct curves *sizes, int count)
{
    const struct crossing *start = &crossings->of[first], *end = &crossings->of[crossings->count - 1];
    const struct crossing *middle = start + 1;
    const double halfway = (log_size(start) + log_size(end)) / 2;
    while (middle + 1 < end && fabs(log_size(middle + 1) - halfway) < fabs(log_size(middle) - halfway)) middle++;
    struct resampled slowing;
    resampled_set(&slowing, 0, count);
    add_speed(&slowing, 1, (const struct crossing *const[]){start, middle}, crossings->observable, sizes);
    add_speed(&slowing, -1, (const struct crossing *const[]){middle, end}, crossings->observable, sizes);
    return slowing.value > SIGNIFICANT * resampled_estimate(&slowing).error;
}
