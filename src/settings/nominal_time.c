#include "settings/nominal_time.h"

#include <math.h>

#include "model/family.h"
#include "settings/copies.h"
#include "update/batch.h"

/* Seconds for a move in full vector lanes, which take that many surfaces. */
static const double IN_FRAME = 2.6e-9, ON_TORUS = 4.8e-9, WITH_CORRALS = 1.5e-9, FULL_LANES = 128;

/* Seconds for measuring once, in lanes and outside, and for the files of a temperature and of each copy. */
static const double SWEEP_IN_LANES = 60e-9, SWEEP = 300e-9, START = 0.03, START_OF_COPY = 0.0007;

/* How many times as long a move takes for what the lanes leave to scalar code: steps too tall for them, the walks of
 * long loops, and weighing loops that meet along a multiple step. */
static double slowness_in_lanes(const struct model *model)
{
    const double further_unit = model->steps == STEPS_LINEAR ? exp(-1 - model->eps1 / model->tau) : 0;
    const double tall = fmin(1 + 25 * fmax(further_unit - 0.6, 0), 7), n = fmin(model_fugacity(model), 5);
    return tall * (!model_weighs_vertices(model) ? 1 : isinf(model->eps1) ? 1 + 0.9 * n : 1 + n * n);
}

struct speed nominal_speed(const struct model *model, enum update update, int surfaces)
{
    const struct speed scalar = {UPDATES[update].seconds_per_move, SWEEP, START, START_OF_COPY};
    if (!batch_has_lanes(model, update) || surfaces < FEWEST_IN_LANES) return scalar;
    const double full = !model_has(model, HAS_LOOPS)     ? WITH_CORRALS
                        : model_has(model, HAS_WINDINGS) ? ON_TORUS
                                                         : IN_FRAME;
    const double emptiness = sqrt(fmax(FULL_LANES / surfaces, 1));
    return (struct speed){full * emptiness * slowness_in_lanes(model), SWEEP_IN_LANES, START, START_OF_COPY};
}

double run_total_sweeps(const struct run_settings *run)
{
    return (double)run->warmup + (run_copies(run) - 1) * run_own_warmup(run) + run_expected_sweeps(run);
}

double nominal_seconds(const struct run_settings *run)
{
    const struct speed speed = nominal_speed(&run->model, run->update, run_usable_ranks(run));
    return run->temperature_count * (speed_start_seconds(speed, run_copies(run)) +
                                     run_total_sweeps(run) * speed_sweep_seconds(speed, run->model.size));
}
