#include "study/locate.h"

#include <math.h>

#include "study/design.h"

/* In units of tau / T: where the search begins and ends, and its longest step. */
static const double FIRST = 1.25, WARMEST = 0.01, COLDEST = 20, LONGEST_STEP = 0.4;

/* What ladder.temperatures takes. */
static const double LEAST_TEMPERATURE = 1e-6, MOST_TEMPERATURE = 1e6;

/* A little beyond the transition the windings may be so many that a run is slow and has few samples. */
static const double DAMPING = 0.85;

enum { NEWTON_STEPS = 4 };

static double temperature_at(const struct model *model, double coupling)
{
    const double temperature = model->tau / fmin(fmax(coupling, WARMEST), COLDEST);
    return number_round(fmin(fmax(temperature, LEAST_TEMPERATURE), MOST_TEMPERATURE), 6);
}

double locate_first_temperature(const struct model *model)
{
    return temperature_at(model, FIRST);
}

double locate_scale(const struct curves *curves, int size, double temperature)
{
    double nearest = curves->simulated[0];
    for (int k = 1; k < curves->simulated_count; k++)
        if (fabs(curves->simulated[k] - temperature) < fabs(nearest - temperature)) nearest = curves->simulated[k];
    const double variance = fmax(curves_at(curves, OBS_C, nearest).value, 0) * pow(size * temperature, 2);
    return temperature * temperature * beta_scale(&curves->model, temperature, variance);
}

static double level_of(const struct model *model)
{
    return model_loops_touch(model) ? design_of(model)->level : design_of(model)->level_of_loops_apart;
}

/* g_wind1 less the level. Without a g_wind1, it is infinite if the surface is smooth, and minus that if it winds so
 * much that there are too few samples. */
static double excess_at(const struct curves *torus, double temperature)
{
    const double excess = curves_at(torus, OBS_G_WIND1, temperature).value - level_of(&torus->model);
    return !isnan(excess) ? excess : curves_at(torus, OBS_WIND0, temperature).value > 0.5 ? INFINITY : -INFINITY;
}

/* Newton's step in tau / T, in which g_wind1 is nearly linear on the cold side. */
static double step_from(const struct curves *torus, double temperature)
{
    const double excess = excess_at(torus, temperature);
    const double slope =
        -curves_point(torus, OBS_G_WIND1, temperature).slope * temperature * temperature / torus->model.tau;
    return slope > 0 && isfinite(excess) ? fmin(fmax(-excess / slope, -LONGEST_STEP), LONGEST_STEP)
                                         : copysign(LONGEST_STEP, -excess);
}

/* NaN unless the level is within one scale of that simulated temperature. */
static double follow_curve(const struct curves *torus, double start)
{
    const double scale = locate_scale(torus, torus->model.size, start), tau = torus->model.tau;
    double temperature = start;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        temperature = tau / (tau / temperature + step_from(torus, temperature));
        if (!(fabs(temperature - start) <= scale) || !curves_cover(torus, temperature)) return NAN;
    }
    const double error = curves_at(torus, OBS_G_WIND1, temperature).error;
    return fabs(excess_at(torus, temperature)) <= error ? temperature : NAN;
}

struct location_of_level locate_level(const struct curves *torus)
{
    const struct model *model = &torus->model;
    double smooth = NAN, rough = NAN; /* the simulated temperatures on either side */
    for (int k = 0; k < torus->simulated_count && isnan(rough); k++)
        *(excess_at(torus, torus->simulated[k]) > 0 ? &smooth : &rough) = torus->simulated[k];
    const bool from_cold = isnan(rough) || (!isnan(smooth) && excess_at(torus, smooth) <= -excess_at(torus, rough));
    struct location_of_level found = {LEVEL_FOUND, .nearest = from_cold ? smooth : rough};
    found.g = curves_at(torus, OBS_G_WIND1, found.nearest);
    found.temperature = follow_curve(torus, found.nearest);
    if (!isnan(found.temperature)) return found;
    found.temperature = temperature_at(model, model->tau / found.nearest + DAMPING * step_from(torus, found.nearest));
    if (smooth < rough && !(found.temperature > smooth && found.temperature < rough))
        found.temperature = 2 / (1 / smooth + 1 / rough);
    /* Where the curve is flat, noise hides the root; but any temperature there is as good as another. */
    if (fabs(excess_at(torus, found.nearest)) <= 2 * found.g.error)
        found.temperature = found.nearest;
    else
        found.kind = found.temperature == found.nearest ? LEVEL_NOWHERE : LEVEL_GUESSED;
    return found;
}
