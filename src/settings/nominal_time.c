#include "settings/nominal_time.h"

#include "model/family.h"
#include "settings/copies.h"
#include "update/batch.h"

static const double PER_START = 0.05;

struct speed nominal_speed(const struct model *model, enum update update, int surfaces)
{
    if (!batch_has_lanes(model, update) || surfaces < FEWEST_IN_LANES)
        return (struct speed){UPDATES[update].seconds_per_move, 100e-9, PER_START};
    return (struct speed){model_has(model, HAS_WINDINGS) ? 6e-9 : 4e-9, 200e-9, PER_START};
}

double run_total_sweeps(const struct run_settings *run)
{
    return (double)run->warmup + (run_copies(run) - 1) * run_own_warmup(run) + run_expected_sweeps(run);
}

double nominal_seconds(const struct run_settings *run)
{
    const struct speed speed = nominal_speed(&run->model, run->update, run_usable_ranks(run));
    return run->temperature_count *
           (speed.per_start + run_total_sweeps(run) * speed_sweep_seconds(speed, run->model.size));
}
