#include "model/model.h"

#include <math.h>

const char *step_law_word(int steps)
{
    return (const char *const[STEP_LAW_COUNT + 1]){
        [STEPS_LINEAR] = "linear", [STEPS_QUADRATIC] = "quadratic", [STEPS_BCSOS] = "bcsos"}[steps];
}

const char *lattice_word(int lattice)
{
    return (const char *const[LATTICE_COUNT + 1]){
        [LATTICE_SQUARE] = "square", [LATTICE_HONEYCOMB] = "honeycomb"}[lattice];
}

const char *boundary_word(int boundary)
{
    return (const char *const[BOUNDARY_COUNT + 1]){
        [BOUNDARY_FRAME] = "frame", [BOUNDARY_PERIODIC] = "periodic"}[boundary];
}

int64_t model_sites(const struct model *model)
{
    return (int64_t)model->size * model->size;
}

bool model_loops_touch(const struct model *model)
{
    return model->lattice != LATTICE_HONEYCOMB || !isinf(model->eps1);
}

double model_energy(const struct model *model, struct energy_terms terms)
{
    const double excess = terms.excess ? model->eps1 * (double)terms.excess : 0;
    return model->tau * (double)terms.length + excess + model->substrate * (double)terms.covered;
}
