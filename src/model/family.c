#include "model/family.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"

/* With eps1 = inf, the contours are the loops of the O(n) model. That is solved on the honeycomb up to n = 2 (Nienhuis,
 * Phys. Rev. Lett. 49, 1062), and on the square lattice where it is the Ising model. With corrals each loop can run
 * either way, which doubles its weight. */
static struct solution solve_loops(const struct model *model)
{
    const double n = model->corrals ? 2 : model_fugacity(model);
    const bool is_honeycomb = model->lattice == LATTICE_HONEYCOMB;
    if (!isinf(model->eps1) || (is_honeycomb ? n > 2 : n != 1)) return (struct solution){0};
    const double inverse_step_weight = is_honeycomb ? sqrt(2 + sqrt(2 - n)) : 1 + M_SQRT2;
    return (struct solution){true, model->tau / log(inverse_step_weight), n};
}

static const struct family MULTISTEP = {HAS_LOOPS | HAS_STEP_ENERGY, TRANSITION_COULOMB_GAS, solve_loops},
                           MULTI_ZIGGURAT = {HAS_LOOPS, TRANSITION_OF_UNKNOWN_KIND, NULL},
                           SOLID_ON_SOLID = {HAS_SIGNED_HEIGHTS | HAS_STEP_ENERGY, TRANSITION_ROUGHENING, solve_loops},
                           SOLID_ON_SUBSTRATE = {HAS_SIGNED_HEIGHTS, TRANSITION_ROUGHENING, NULL};

const struct family *model_family(const struct model *model)
{
    if (model->corrals) return model->substrate == 0 ? &SOLID_ON_SOLID : &SOLID_ON_SUBSTRATE;
    return model->substrate == 0 ? &MULTISTEP : &MULTI_ZIGGURAT;
}

bool model_has(const struct model *model, unsigned traits)
{
    return (model_family(model)->traits & traits) == traits;
}

bool model_has_observable(const struct model *model, enum observable observable)
{
    return observable != OBS_LOOPS || model_has(model, HAS_LOOPS);
}

struct solution model_solution(const struct model *model)
{
    const struct family *family = model_family(model);
    return family->solve ? family->solve(model) : (struct solution){0};
}

static struct model_fault fault(const char *key, const char *reason, const char *limit)
{
    struct model_fault found = {.key = key};
    (void)snprintf(found.reason, sizeof found.reason, "%s%s", reason, limit);
    return found;
}

struct model_fault model_find_fault(const struct model *model)
{
    if (model->steps == STEPS_QUADRATIC && model->eps1 < 0)
        return fault(
            "model.eps1",
            "is unstable with quadratic steps, since tall steps would lower the energy without end; it must be ",
            "0 or more");
    if (model->eps1 <= -model->tau)
        return fault("model.eps1",
                     "is unstable, since a step could grow at no cost in energy; it must be above -tau = ",
                     number_format(-model->tau).text);
    if (model_fugacity(model) != 1 && !model_has(model, HAS_LOOPS))
        return fault(
            "model.fugacity",
            "cannot go with model.corrals, since loops are counted only where there are no corrals; it must be ", "1");
    return (struct model_fault){0};
}
