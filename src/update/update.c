#include "update/update.h"

#include <math.h>
#include <stddef.h>

const char *update_name(enum update update)
{
    static const char *const names[UPDATE_COUNT] = {"auto", "directed", "worm", "wolff", "local", "substrate"};
    return names[update];
}

/* Why the update cannot sample the model, or NULL if it can. */
static const char *obstacle(const struct model *model, enum update update)
{
    const bool moves_open_worms = update == UPDATE_DIRECTED || update == UPDATE_WORM;
    if (moves_open_worms && model->substrate != 0)
        return "cannot sample a substrate energy, since an open worm has no covered area";
    if (update == UPDATE_WORM || update == UPDATE_WOLFF) {
        if (model->lattice != LATTICE_SQUARE) return "serves only the square lattice";
        if (model_fugacity(model) != 1) return "cannot sample a fugacity other than 1, since it does not count loops";
    }
    if (update != UPDATE_WOLFF) return NULL;
    if (!isinf(model->eps1)) return "needs eps1 = inf, since spins cannot hold steps larger than 1";
    if (model->corrals) return "cannot sample corrals, since spins then do not fix the heights";
    if (model->substrate != 0) return "cannot sample a substrate energy, which is not a sum over bonds of spins";
    return NULL;
}

/* An open worm is not a loop, and has no factor n. So far below 1 it seldom closes, and far above it seldom starts.
 * Whole worms between local sweeps suffer from neither, until so few close that they only cost time. */
static const double LEAST_FUGACITY_FOR_WORMS = 0.01;

static bool suits_open_worms(const struct model *model)
{
    return model_fugacity(model) >= 0.2 && model_fugacity(model) <= 10;
}

static enum update best_update(const struct model *model)
{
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
    return REFUSE(error, "\"%s\" %s; use \"auto\", \"%s\" or \"local\"", update_name(wanted), reason,
                  update_name(best == UPDATE_LOCAL ? UPDATE_SUBSTRATE : best));
}
