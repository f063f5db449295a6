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

/* van Beijeren, Phys. Rev. Lett. 38, 993. */
static struct solution solve_body_centred(const struct model *model)
{
    return (struct solution){true, model->tau / M_LN2, 2};
}

static bool is_body_centred(const struct model *model)
{
    return model->steps == STEPS_BCSOS;
}

static const struct family MULTISTEP = {HAS_LOOPS | HAS_STEP_ENERGY | HAS_FLAT_STEPS, TRANSITION_COULOMB_GAS,
                                        solve_loops};
static const struct family MULTI_ZIGGURAT = {HAS_LOOPS | HAS_FLAT_STEPS, TRANSITION_OF_UNKNOWN_KIND, NULL};
static const struct family SOLID_ON_SOLID = {HAS_SIGNED_HEIGHTS | HAS_STEP_ENERGY | HAS_FLAT_STEPS,
                                             TRANSITION_ROUGHENING, solve_loops};
static const struct family SOLID_ON_SUBSTRATE = {HAS_SIGNED_HEIGHTS | HAS_FLAT_STEPS, TRANSITION_ROUGHENING, NULL};
static const struct family BODY_CENTRED = {HAS_SIGNED_HEIGHTS, TRANSITION_ROUGHENING, solve_body_centred};

const struct family *model_family(const struct model *model)
{
    if (is_body_centred(model)) return &BODY_CENTRED;
    if (model->corrals) return model->substrate == 0 ? &SOLID_ON_SOLID : &SOLID_ON_SUBSTRATE;
    return model->substrate == 0 ? &MULTISTEP : &MULTI_ZIGGURAT;
}

unsigned model_traits(const struct model *model)
{
    return model_family(model)->traits | (model->boundary == BOUNDARY_PERIODIC ? HAS_WINDINGS : HAS_FRAME);
}

#define ROW_AS_TRAITS(id, name, visibility, traits, ...) (traits),

bool model_has_observable(const struct model *model, enum observable observable)
{
    static const unsigned needed[OBS_COUNT] = {OBSERVABLE_TABLE(ROW_AS_TRAITS, ROW_AS_TRAITS, ROW_AS_TRAITS)};
    return traits_suffice(model_traits(model), needed[observable]);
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

static struct model_fault find_fault_of_body_centred(const struct model *model)
{
    const char *with = "cannot go with steps = \"bcsos\", ";
    if (model->boundary != BOUNDARY_PERIODIC) return fault("model.boundary", with, "which is defined only on a torus");
    if (model->size % 2) return fault("model.size", with, "whose two sublattices need an even size");
    if (model->lattice != LATTICE_SQUARE) return fault("model.lattice", with, "which lives on the square lattice");
    if (model_fugacity(model) != 1) return fault("model.fugacity", with, "which has no loops to count");
    if (model->eps1 != 0) return fault("model.eps1", with, "which has no double steps; leave it out");
    if (!model->corrals) return fault("model.corrals", with, "which always has corrals; leave it out");
    return (struct model_fault){0};
}

struct model_fault model_find_fault(const struct model *model)
{
    if (is_body_centred(model) && find_fault_of_body_centred(model).key) return find_fault_of_body_centred(model);
    if (model_has(model, HAS_WINDINGS) && model->substrate != 0)
        return fault("model.substrate",
                     "cannot go with a periodic boundary, where no height is the substrate's; it must be ", "0");
    if (model_has(model, HAS_WINDINGS) && model->size < 3)
        return fault("model.size",
                     "is too small for a periodic boundary, where a site's neighbours must all differ; it must be ",
                     "3 or more");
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
