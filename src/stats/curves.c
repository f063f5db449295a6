#include "stats/curves.h"

#include <math.h>
#include <stdlib.h>

#include "model/family.h"
#include "stats/rare_events.h"

enum { STENCIL = 4 };
static const double NODE_SPACING = 0.15; /* in units of dataset_beta_scale */

/* Nodes run a little past each source's reach, so that a covered temperature has two of them on either side. */
static double margin(const struct dataset *dataset, int source)
{
    return (REWEIGHT_REACH + 2 * NODE_SPACING) * dataset_beta_scale(dataset, source);
}

/* Counts the nodes, and sets their temperatures unless `nodes` is NULL. */
static int place_nodes(const struct dataset *dataset, struct reweighted *nodes)
{
    int count = 0;
    double beta = INFINITY;
    for (int k = 0; k < dataset->source_count; k++) {
        const double own = 1 / dataset->sources[k].temperature, step = NODE_SPACING * dataset_beta_scale(dataset, k);
        double end = own - margin(dataset, k);
        if (k + 1 < dataset->source_count) end = fmax(end, (own + 1 / dataset->sources[k + 1].temperature) / 2);
        beta = fmin(beta, own + margin(dataset, k));
        for (; beta >= end && beta - step < beta; count++) {
            if (nodes) nodes[count].temperature = 1 / beta;
            beta -= step;
        }
    }
    return count;
}

/* Whether the stretch from node `left` to the next is covered. */
static bool covers_stretch(const struct curves *curves, int left)
{
    return left >= 1 && left + 2 < curves->node_count && curves->nodes[left].covered && curves->nodes[left + 1].covered;
}

bool curves_create(struct curves *curves, const struct dataset *dataset, struct error *error)
{
    *curves = (struct curves){.model = dataset->model, .lowest = NAN, .highest = NAN};
    if (dataset->source_count == 0) return true;
    curves->simulated_count = dataset->source_count;
    curves->node_count = place_nodes(dataset, NULL);
    curves->simulated = calloc((size_t)curves->simulated_count, sizeof *curves->simulated);
    curves->nodes = calloc((size_t)curves->node_count + 1, sizeof *curves->nodes);
    if (!curves->simulated || !curves->nodes) return FAIL(error, "out of memory for reweighted curves");
    for (int k = 0; k < dataset->source_count; k++) curves->simulated[k] = dataset->sources[k].temperature;
    place_nodes(dataset, curves->nodes);
    if (!reweight(dataset, curves->nodes, curves->node_count, error)) return false;
    for (int left = 0; left < curves->node_count; left++)
        if (covers_stretch(curves, left)) {
            curves->lowest = fmin(curves->lowest, curves->nodes[left].temperature);
            curves->highest = curves->nodes[left + 1].temperature;
        }
    return true;
}

void curves_free(struct curves *curves)
{
    free(curves->simulated);
    free(curves->nodes);
    *curves = (struct curves){.model = curves->model, .lowest = NAN, .highest = NAN};
}

/* The first of the nodes to interpolate between, or NULL. */
static const struct reweighted *stencil_at(const struct curves *curves, double temperature)
{
    int left = 0;
    if (!(temperature >= curves->lowest && temperature <= curves->highest)) return NULL;
    for (int right = curves->node_count - 1; right - left > 1;) {
        const int middle = (left + right) / 2;
        *(curves->nodes[middle].temperature <= temperature ? &left : &right) = middle;
    }
    if (!covers_stretch(curves, left) && curves->nodes[left].temperature == temperature) left--;
    return covers_stretch(curves, left) ? &curves->nodes[left - 1] : NULL;
}

bool curves_cover(const struct curves *curves, double temperature)
{
    return stencil_at(curves, temperature) != NULL;
}

/* The store marks the sums that a file did not record with NaN, which reaches as far as those samples count. */
bool curves_have(const struct curves *curves, enum observable observable, double temperature)
{
    return model_has_observable(&curves->model, observable) && !isnan(curves_at(curves, observable, temperature).value);
}

struct traced_verdict curves_verdict(const struct curves *curves, double temperature)
{
    const struct reweighted *nodes = stencil_at(curves, temperature);
    return nodes ? traced_verdict_worse(nodes[1].verdict, nodes[2].verdict)
                 : (struct traced_verdict){.kind = VERDICT_NO_OVERLAP};
}

struct curve_point curves_point(const struct curves *curves, enum observable observable, double temperature)
{
    const struct reweighted *nodes = stencil_at(curves, temperature);
    if (!nodes) return (struct curve_point){.estimate = {NAN, NAN}, .slope = NAN};
    struct curve_point point = {0};
    for (int i = 0; i < STENCIL; i++) {
        double weight = 1, derivative = 0; /* of node i's Lagrange polynomial */
        for (int j = 0; j < STENCIL; j++) {
            if (j == i) continue;
            const double gap = nodes[i].temperature - nodes[j].temperature;
            derivative = (derivative * (temperature - nodes[j].temperature) + weight) / gap;
            weight *= (temperature - nodes[j].temperature) / gap;
        }
        point.estimate.value += weight * nodes[i].value[observable];
        point.slope += derivative * nodes[i].value[observable];
        for (int slice = 0; slice < DATASET_SLICES; slice++)
            point.shift[slice] += weight * nodes[i].shift[observable][slice];
    }
    point.estimate.error = jackknife_error(point.shift, DATASET_SLICES);
    point.estimate =
        estimate_at_least(point.estimate, fmax(nodes[1].least_error[observable], nodes[2].least_error[observable]));
    return point;
}

struct estimate curves_at(const struct curves *curves, enum observable observable, double temperature)
{
    return curves_point(curves, observable, temperature).estimate;
}
