#include "settings/copies.h"

#include <math.h>

#include "model/family.h"
#include "settings/nominal_memory.h"
#include "stats/record.h"
#include "update/batch.h"

/* Copies with one ancestor forget it in a tenth of the warm-up, but get at least this many sweeps for that. */
static const double OWN_SHARE = 0.1, LEAST_OWN_SWEEPS = 100;

/* The limits of "auto". A copy measures for so long that its blocks are long against the autocorrelation time. */
static const double MOST_EXTRA_WORK = 0.1, LEAST_SWEEPS_OF_COPY = 1000, MOST_BYTES = 8e8, MOST_SURFACES = 4096;

/* A copy is worth its upkeep with this many moves, and the first ones, which ranks can share, with a tenth of that. */
static const double MOVES_OF_COPY = 1e8, FIRST_COPIES = 128;

/* Surfaces that help to fill the vector lanes are worth it with far fewer. */
static const double MOVES_IN_LANE = 2e6, SURFACES_IN_LANES = 128;

static bool starts_mixed(const struct run_settings *run)
{
    return run_start_kind(run) == START_AUTO || run_start_kind(run) == START_MIXED;
}

double run_own_warmup(const struct run_settings *run)
{
    return fmax(OWN_SHARE * (double)run->warmup, fmin((double)run->warmup, LEAST_OWN_SWEEPS));
}

/* Of m, in one sample at the warmest temperature. Lone excited sites give the least that it can be. Only in the paper's
 * model is it known how much more it is: T_c is no higher than the Ising model's, so neither is the distance to it. */
static double least_variance(const struct run_settings *run)
{
    static const double at_critical_point = 0.003;
    const struct model *model = &run->model;
    const double temperature = run->temperatures[run->temperature_count - 1];
    const double steps = grid_of(model).neighbours;
    const double excited =
        fmin(model_fugacity(model), 1) * exp(-(steps * model->tau + fmax(model->substrate, 0)) / temperature);
    const double distance =
        model->substrate == 0 && !model_weighs_vertices(model) ? 1 - temperature * asinh(1) / model->tau : 1;
    return fmin(4 * excited / (double)model_sites(model) / pow(fmax(distance, 1e-3), 1.75), at_critical_point);
}

static bool is_of_windings(const struct model *model, enum observable observable)
{
    struct model framed = *model;
    framed.boundary = BOUNDARY_FRAME;
    return model_has_observable(model, observable) && !model_has_observable(&framed, observable);
}

/* Other observables scatter about as much as m, relative to their size, or more. But the Binder cumulant is 2/3 less
 * a multiple of the variance of m. A surface has one winding however large it is, so that does not average out. */
static double least_relative_variance(const struct run_settings *run)
{
    static const double of_windings = 0.25;
    const enum observable observable = run_precision_observable(run);
    if (is_of_windings(&run->model, observable)) return of_windings;
    return pow(least_variance(run), observable == OBS_BINDER ? 2 : 1);
}

double run_expected_sweeps(const struct run_settings *run)
{
    if (run->precision == 0) return (double)run->sweeps;
    const double variance = least_relative_variance(run);
    return fmin(fmax(2 * variance / pow(run->precision, 2), LEAST_SWEEPS_OF_COPY), (double)run->sweeps);
}

/* What is left of the start biases every copy alike, while the error falls with their number. So copies need a warm-up
 * that is long for the update, which a single long run does not. */
static bool warmup_is_long(const struct run_settings *run)
{
    const struct update_row *update = &UPDATES[run->update];
    const double slow = run->model.size * (update->warmup_per_size + run->model.size * update->warmup_per_site);
    return (double)run->warmup >= fmax(slow, 2 * LEAST_OWN_SWEEPS);
}

static double most_for_work(const struct run_settings *run)
{
    const double sweeps = run_expected_sweeps(run), warmup = (double)run->warmup, own = run_own_warmup(run);
    const double moves = sweeps * (double)model_sites(&run->model);
    const double second_ancestor = starts_mixed(run) ? warmup - own : 0;
    const double long_enough = sweeps / fmax(fmax(2 * warmup, LEAST_SWEEPS_OF_COPY), 64 * run->swap_every);
    const double for_lanes = batch_has_lanes(&run->model, run->update)
                                 ? fmin(moves / MOVES_IN_LANE, SURFACES_IN_LANES / run->temperature_count)
                                 : 0;
    const double worthwhile =
        fmax(fmax(moves / MOVES_OF_COPY, fmin(10 * moves / MOVES_OF_COPY, FIRST_COPIES)), for_lanes);
    return fmin(fmin(1 + (MOST_EXTRA_WORK * sweeps - second_ancestor) / own, long_enough), worthwhile);
}

/* As if one rank held them all, with their two ancestors. Saving takes room for one more surface in its widest form,
 * and the vector lanes take a little for each. */
static double most_for_memory(const struct run_settings *run)
{
    const double sites = (double)model_sites(&run->model);
    const double of_temperature = NOMINAL_RECORD_BYTES + RECORD_MOST_GROUPS * NOMINAL_BLOCK_BYTES;
    const double of_surface = nominal_sampler_bytes(run->model.size, run->update) + NOMINAL_BLOCK_BYTES + 2 * sites;
    return fmin(((MOST_BYTES - 12 * sites) / run->temperature_count - 2 * of_temperature) / of_surface - 2,
                MOST_SURFACES / run->temperature_count);
}

/* Counts of the form 2^k or 3 2^k divide evenly among the usual numbers of ranks. */
int run_copies(const struct run_settings *run)
{
    if (run->copies) return run->copies;
    const double most = warmup_is_long(run) ? fmin(most_for_work(run), most_for_memory(run)) : 1;
    int copies = 1;
    while (2 * copies <= most) copies *= 2;
    return copies >= 4 && 1.5 * copies <= most ? copies + copies / 2 : copies;
}

int run_usable_ranks(const struct run_settings *run)
{
    return run_copies(run) * run->temperature_count;
}

int run_ancestors(const struct run_settings *run)
{
    return run_copies(run) > 1 && starts_mixed(run) ? 2 : 1;
}

struct kept_plan run_kept_plan(const struct run_settings *run)
{
    return kept_plan_of(run->surfaces, run_copies(run), (size_t)model_sites(&run->model));
}
