#include "update/update.h"

#include <math.h>

#include "model/family.h"
#include "update/kernel.h"

static const char *obstacle_to_heights(const struct model *model)
{
    return model_has(model, HAS_FRAME) ? NULL : "cannot change the winding, and so cannot sample a periodic boundary";
}

static const char *obstacle_to_six_vertices(const struct model *model)
{
    return model_has(model, HAS_FLAT_STEPS) ? "serves only steps = \"bcsos\"" : NULL;
}

static const char *obstacle_to_open_worms(const struct model *model)
{
    if (!model_has(model, HAS_FLAT_STEPS)) return "cannot sample steps = \"bcsos\", where no step may be 0";
    return model_has(model, HAS_STEP_ENERGY)
               ? NULL
               : "cannot sample a substrate energy, since an open worm has no covered area";
}

static const char *obstacle_of_vertices(const struct model *model)
{
    if (grid_of(model).has_diagonals) return "serves only the square lattice";
    return model_fugacity(model) == 1 ? NULL : "cannot sample a fugacity other than 1, since it does not count loops";
}

static const char *obstacle_to_worm(const struct model *model)
{
    return obstacle_to_open_worms(model) ? obstacle_to_open_worms(model) : obstacle_of_vertices(model);
}

static const char *obstacle_to_spins(const struct model *model)
{
    if (obstacle_to_heights(model)) return obstacle_to_heights(model);
    if (obstacle_of_vertices(model)) return obstacle_of_vertices(model);
    if (!isinf(model->eps1)) return "needs eps1 = inf, since spins cannot hold steps larger than 1";
    if (!model_has(model, HAS_LOOPS)) return "cannot sample corrals, since spins then do not fix the heights";
    return model_has(model, HAS_STEP_ENERGY)
               ? NULL
               : "cannot sample a substrate energy, which is not a sum over bonds of spins";
}

const struct update_row UPDATES[UPDATE_COUNT] = {
    [UPDATE_AUTO] = {.name = "auto"},
    [UPDATE_DIRECTED] = {"directed", &directed_kernel, .version = 4, .obstacle = obstacle_to_open_worms,
                         .seconds_per_move = 16e-9},
    [UPDATE_WORM] = {"worm", &worm_kernel, .version = 1, .obstacle = obstacle_to_worm, .warmup_per_size = 10,
                     .seconds_per_move = 16e-9},
    [UPDATE_WOLFF] = {"wolff", &wolff_kernel, .version = 1, .obstacle = obstacle_to_spins, .seconds_per_move = 4e-9},
    [UPDATE_LOCAL] = {"local", &local_kernel, .version = 1, .obstacle = obstacle_to_heights, .warmup_per_site = 2,
                      .seconds_per_move = 16e-9},
    [UPDATE_SUBSTRATE] = {"substrate", &substrate_kernel, .version = 3, .moves_layers_since = 2,
                          .obstacle = obstacle_to_heights, .warmup_per_size = 10, .seconds_per_move = 16e-9},
    [UPDATE_BCSOS] = {"bcsos", &six_vertex_kernel, .version = 1, .obstacle = obstacle_to_six_vertices,
                      .seconds_per_move = 16e-9},
};

bool update_moves_layers(enum update update, int64_t version)
{
    return UPDATES[update].moves_layers_since && version >= UPDATES[update].moves_layers_since;
}

static const char *obstacle(const struct model *model, enum update update)
{
    return UPDATES[update].obstacle(model);
}

/* An open worm is not a loop, and has no factor n. So far below 1 it seldom closes, and far above it seldom starts.
 * Whole worms between local sweeps suffer from neither, until so few close that they only cost time. */
static const double LEAST_FUGACITY_FOR_WORMS = 0.01;

static bool suits_open_worms(const struct model *model)
{
    return obstacle(model, UPDATE_LOCAL) || (model_fugacity(model) >= 0.2 && model_fugacity(model) <= 10);
}

static enum update best_update(const struct model *model)
{
    if (!obstacle(model, UPDATE_BCSOS)) return UPDATE_BCSOS;
    if (!obstacle(model, UPDATE_WOLFF)) return UPDATE_WOLFF;
    if (obstacle(model, UPDATE_DIRECTED)) return UPDATE_SUBSTRATE;
    if (suits_open_worms(model)) return UPDATE_DIRECTED;
    return model_fugacity(model) < LEAST_FUGACITY_FOR_WORMS ? UPDATE_LOCAL : UPDATE_SUBSTRATE;
}

bool update_was_auto(const struct model *model, enum update update)
{
    return update == best_update(model) ||
           (update == UPDATE_DIRECTED && !obstacle(model, update) && !suits_open_worms(model));
}

bool update_choose(const struct model *model, enum update wanted, enum update *chosen, struct error *error)
{
    const enum update best = best_update(model);
    *chosen = wanted == UPDATE_AUTO ? best : wanted;
    const char *reason = obstacle(model, *chosen);
    if (!reason) return true;
    if (obstacle(model, UPDATE_LOCAL))
        return REFUSE(error, "\"%s\" %s; use \"auto\" or \"%s\"", UPDATES[wanted].name, reason, UPDATES[best].name);
    return REFUSE(error, "\"%s\" %s; use \"auto\", \"%s\" or \"local\"", UPDATES[wanted].name, reason,
                  UPDATES[best == UPDATE_LOCAL ? UPDATE_SUBSTRATE : best].name);
}
