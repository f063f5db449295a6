#include "study/target.h"

#include <string.h>

#include "model/family.h"
#include "study/design.h"

/* The other results are the quantities. */
static const struct {
    struct target target;
    unsigned boundaries; /* that it needs */
} COUPLINGS[] = {{{"n", RESULT_G}, 0},
                 {{"g", RESULT_G}, 0},
                 {{"g_wind", RESULT_G_WIND}, ON_TORUS},
                 {{"omega", RESULT_OMEGA}, ON_BOTH}};

static bool gives_quantity(const struct study_settings *study, enum quantity quantity)
{
    struct model model = study->common.model;
    for (model.boundary = 0; model.boundary < BOUNDARY_COUNT; model.boundary++)
        if (study_boundaries(study, NULL) & 1U << model.boundary &&
            model_has_observable(&model, QUANTITIES[quantity].observable))
            return true;
    return false;
}

bool target_find(struct target *target, const struct study_settings *study, struct error *error)
{
    const char *name = study->goal.precision_of;
    const struct model *model = &study->common.model;
    const bool has_exponents = model_family(model)->transition == TRANSITION_COULOMB_GAS;
    *target = (struct target){QUANTITIES[QUANTITY_TC].name, QUANTITY_TC};
    if (strcmp(name, target->name) == 0 || (!has_exponents && strcmp(name, "n") == 0)) return true;
    for (size_t i = 0; has_exponents && i < sizeof COUPLINGS / sizeof *COUPLINGS; i++) {
        *target = COUPLINGS[i].target;
        if (strcmp(name, target->name) == 0 && !(COUPLINGS[i].boundaries & ~study_boundaries(study, NULL)) &&
            (target->result != RESULT_OMEGA || model_loops_touch(model)))
            return true;
    }
    for (enum quantity q = 0; has_exponents && q < QUANTITY_COUNT; q++) {
        *target = (struct target){QUANTITIES[q].name, (int)q};
        if (strcmp(name, target->name) == 0 && gives_quantity(study, q)) return true;
    }
    return REFUSE(error, "study.precision_of: a study of %s does not fit \"%s\" with the boundary \"%s\"",
                  model_label(model).text, name, boundaries_word(study_boundaries(study, NULL)));
}

struct fit_result target_result(struct target target, const struct model_analysis *model)
{
    switch (target.result) {
    case RESULT_G:
        return strcmp(target.name, "n") == 0 ? model->coulomb.n : model->coulomb.g;
    case RESULT_G_WIND:
        return model->g_wind;
    case RESULT_OMEGA:
        return model->omega;
    default:
        return model->of[target.result];
    }
}
