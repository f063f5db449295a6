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

bool update_choose(const struct model *model, enum update wanted, enum update *chosen, struct error *error)
{
    const enum update best = !obstacle(model, UPDATE_WOLFF)      ? UPDATE_WOLFF
                             : !obstacle(model, UPDATE_DIRECTED) ? UPDATE_DIRECTED
                                                                 : UPDATE_SUBSTRATE;
    *chosen = wanted == UPDATE_AUTO ? best : wanted;
    const char *reason = obstacle(model, *chosen);
    if (!reason) return true;
    return REFUSE(error, "\"%s\" %s; use \"auto\", \"%s\" or \"local\"", update_name(wanted), reason,
                  update_name(best));
}
