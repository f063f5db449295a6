#include "analysis/peaks.h"

#include "analysis/substrate.h"

enum { HALVINGS = 40, STEPS_PER_NODE = 4, FEWEST_PEAKS = 3 };

static const double SIGNIFICANT = 3; /* errors */

/* A height that gains less than this share of itself per unit of ln L does not grow. The Ising model's logarithm gains
 * a fifth at L = 100, and still a tenth at L = 10^4. */
static const double LEAST_GROWTH = 0.1;

static const struct estimate UNKNOWN = {NAN, NAN};

/* The step of the search. */
static double step_of(const struct curves *size, double temperature)
{
    const struct reweighted *node = size->nodes;
    while (node + 2 < size->nodes + size->node_count && node[1].temperature < temperature) node++;
    return (node[1].temperature - node->temperature) / STEPS_PER_NODE;
}

static double find_maximum(const struct curves *size)
{
    double best = NAN, most = -INFINITY;
    for (const struct reweighted *node = size->nodes; node < size->nodes + size->node_count; node++) {
        const double c = curves_at(size, OBS_C, node->temperature).value;
        if (!(c > most)) continue;
        most = c;
        best = node->temperature;
    }
    if (isnan(best)) return NAN;
    const double reach = STEPS_PER_NODE * step_of(size, best);
    double low = best - reach, high = best + reach;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(curves_point(size, OBS_C, middle).slope > 0 ? &low : &high) = middle;
    }
    return curves_cover(size, low) && curves_cover(size, high) ? low : best;
}

/* How far c lies below the top, in errors of that difference. NaN where the temperature is not covered. */
static double drop_at(const struct curves *size, const struct curve_point *top, double temperature)
{
    struct curve_point point = curves_point(size, OBS_C, temperature);
    for (int slice = 0; slice < DATASET_SLICES; slice++) point.shift[slice] -= top->shift[slice];
    return (top->estimate.value - point.estimate.value) / jackknife_error(point.shift, DATASET_SLICES);
}

/* The greatest distance on one side at which c is within one error of the top. For a clean parabola that is twice the
 * jackknife's error of the top's place. Unlike that error, it also reaches over the lesser maxima that noise makes on a
 * broad peak. NaN unless c then falls clearly, before the histograms end. */
static double reach_of_top(const struct curves *size, double temperature, int side)
{
    const struct curve_point top = curves_point(size, OBS_C, temperature);
    double reach = 0, drop_before = 0, t = temperature;
    bool has_fallen = false;
    for (;;) {
        const double step = step_of(size, t), drop = drop_at(size, &top, t + side * step);
        if (isnan(drop)) return has_fallen ? reach : NAN;
        if (drop_before < 1 && drop >= 1)
            reach = fabs(t - temperature) + step * (1 - drop_before) / (drop - drop_before);
        has_fallen = drop > SIGNIFICANT || (has_fallen && drop >= 1);
        drop_before = drop;
        t += side * step;
    }
}

struct peak peak_of_size(const struct curves *size)
{
    const double temperature = find_maximum(size);
    const double cold = isnan(temperature) ? NAN : reach_of_top(size, temperature, -1);
    const double warm = isnan(temperature) ? NAN : reach_of_top(size, temperature, 1);
    const enum peak_miss miss = (isnan(cold) ? PEAK_NO_COLD_SIDE : 0) | (isnan(warm) ? PEAK_NO_WARM_SIDE : 0);
    if (miss != PEAK_FOUND) {
        const enum verdict samples = isnan(size->lowest) ? VERDICT_FEW_SAMPLES : verdict_of_size(size).kind;
        return (struct peak){size, miss, UNKNOWN, UNKNOWN, UNKNOWN, verdict_worse(VERDICT_NO_RESULT, samples)};
    }
    return (struct peak){size,
                         PEAK_FOUND,
                         {temperature, fmax(cold, warm) / 2},
                         curves_at(size, OBS_C, temperature),
                         curves_at(size, OBS_PHI, temperature),
                         curves_verdict(size, temperature).kind};
}

/* A negative substrate energy covers every large lattice. Before that, a peak may be the coming of the layer. */
static bool stands_for_large_sizes(const struct peak *peak)
{
    return peak->miss == PEAK_FOUND && !(peak->size->model.substrate < 0 && peak->phi.value > MOST_PHI_IF_COVERED);
}

static void find_growth(struct peaks *peaks)
{
    const struct peak *large = NULL, *small = NULL;
    double nearest = INFINITY;
    for (int i = peaks->count - 1; i >= 0; i--) {
        if (!stands_for_large_sizes(&peaks->of[i])) continue;
        if (!large) large = &peaks->of[i];
        const double distance = fabs(log(2.0 * peaks->of[i].size->model.size / large->size->model.size));
        if (&peaks->of[i] == large || distance >= nearest) continue;
        nearest = distance;
        small = &peaks->of[i];
    }
    if (!small) return;
    peaks->small = small->size->model.size;
    peaks->large = large->size->model.size;
    const double span = log((double)peaks->large / peaks->small);
    const struct estimate slope = {(large->height.value - small->height.value) / span,
                                   hypot(large->height.error, small->height.error) / span};
    const double least = LEAST_GROWTH * large->height.value;
    peaks->slope = slope;
    if (slope.value + 2 * slope.error < least) peaks->growth = GROWTH_NO;
    if (slope.value - 2 * slope.error > least) peaks->growth = GROWTH_YES;
}

/* The systematic error is what a term in 1 / L^2 does to the limit. Noise may hide that, so it is no less than
 * the error of that move. */
static void find_limit(struct peaks *peaks)
{
    struct fit *fit = &peaks->fit;
    enum verdict verdicts[FIT_MAX_POINTS];
    for (const struct peak *peak = peaks->of; peak < peaks->of + peaks->count; peak++) {
        if (!stands_for_large_sizes(peak)) continue;
        verdicts[fit->point_count] = peak->verdict;
        fit->points[fit->point_count++] = (struct fit_point){peak->size->model.size, peak->temperature, 0};
    }
    bool solved = fit->point_count >= FEWEST_PEAKS && fit_solve(fit, NULL);
    while (solved && fit->q < POOR_Q && fit->point_count - fit->first > FEWEST_PEAKS) {
        fit->first++;
        solved = fit_solve(fit, NULL);
    }
    if (!solved) {
        fit->dof = -1;
        return;
    }
    struct fit curved = *fit;
    curved.ansatz.corrections |= CORRECTION_FURTHER;
    curved.ansatz.further = 2;
    const struct estimate limit = fit->parameters[0];
    double sys = NAN;
    if (fit_solve(&curved, NULL))
        sys = fmax(fabs(curved.parameters[0].value - limit.value),
                   sqrt(pow(curved.parameters[0].error, 2) - pow(limit.error, 2)));
    peaks->limit = (struct fit_result){limit.value, hypot(limit.error, sys), limit.error, sys};
    peaks->verdict = fit->q >= POOR_Q && !isnan(sys) ? VERDICT_OK : VERDICT_WEAK_FIT;
    for (int i = fit->first; i < fit->point_count; i++) peaks->verdict = verdict_worse(peaks->verdict, verdicts[i]);
}

void peaks_find(struct peaks *peaks, const struct model_analysis *model, enum boundary boundary)
{
    *peaks = (struct peaks){.slope = UNKNOWN,
                            .fit.ansatz = {.law = LAW_CONSTANT, .corrections = CORRECTION_INVERSE},
                            .limit = NO_FIT_RESULT,
                            .verdict = VERDICT_NO_RESULT};
    const int skipped = boundary == BOUNDARY_FRAME ? 0 : model->with[BOUNDARY_FRAME].sizes;
    for (; peaks->count < model->with[boundary].sizes; peaks->count++)
        peaks->of[peaks->count] = peak_of_size(&model->all_sizes[skipped + peaks->count]);
    find_growth(peaks);
    find_limit(peaks);
}

const char *growth_word(enum growth growth)
{
    return (const char *const[]){"unclear", "no", "yes"}[growth];
}
