#include "model/model.h"

#include <math.h>

const char *step_law_name(enum step_law steps)
{
    return steps == STEPS_QUADRATIC ? "quadratic" : "linear";
}

const char *lattice_name(enum lattice lattice)
{
    return lattice == LATTICE_HONEYCOMB ? "honeycomb" : "square";
}

int64_t model_sites(const struct model *model)
{
    return (int64_t)model->size * model->size;
}

bool model_loops_touch(const struct model *model)
{
    return model->lattice != LATTICE_HONEYCOMB || !isinf(model->eps1);
}

bool model_same_physics(const struct model *a, const struct model *b)
{
    return a->eps1 == b->eps1 && a->tau == b->tau && a->substrate == b->substrate && a->steps == b->steps &&
           a->corrals == b->corrals && a->lattice == b->lattice && model_fugacity(a) == model_fugacity(b);
}

double model_energy(const struct model *model, struct energy_terms terms)
{
    const double excess = terms.excess ? model->eps1 * (double)terms.excess : 0;
    return model->tau * (double)terms.length + excess + model->substrate * (double)terms.covered;
}
