/* The families of models, with one row each. Other code asks what a model has, never which one it is. */
#ifndef TERRACE_MODEL_FAMILY_H
#define TERRACE_MODEL_FAMILY_H

#include "model/observables.h"

/* What a model may have. Observables and updates say which of these they need. */
enum trait {
    HAS_LOOPS = 1,          /* no corrals: all contours run anticlockwise, can be counted, and stand on height 0 */
    HAS_SIGNED_HEIGHTS = 2, /* a surface weighs the same upside down */
    HAS_STEP_ENERGY = 4,    /* the energy is a sum over steps alone, so that an open worm has one too */
    HAS_FLAT_STEPS = 8,     /* neighbours may be level. Otherwise every edge has an arrow, and no height is special */
    HAS_FRAME = 16,         /* these two come from the boundary, not from the family */
    HAS_WINDINGS = 32
};

enum transition {
    TRANSITION_COULOMB_GAS, /* a critical point, whose exponents all follow from one coupling */
    TRANSITION_OF_UNKNOWN_KIND,
    TRANSITION_ROUGHENING /* of Kosterlitz and Thouless */
};

/* What is known exactly. No estimate may depend on it. */
struct solution {
    bool exists;
    double temperature; /* of the transition */
    double fugacity;    /* of the O(n) model that has the same exponents */
};

struct family {
    unsigned traits;
    enum transition transition;
    struct solution (*solve)(const struct model *model); /* NULL if no member is solved */
};

const struct family *model_family(const struct model *model);

unsigned model_traits(const struct model *model);

static inline bool traits_suffice(unsigned traits, unsigned needed)
{
    return (needed & ~traits & ~(unsigned)IF_UNWOUND) == 0;
}

/* Whether it has all of these. */
static inline bool model_has(const struct model *model, unsigned traits)
{
    return traits_suffice(model_traits(model), traits);
}

bool model_has_observable(const struct model *model, enum observable observable);

struct solution model_solution(const struct model *model);

/* Why a model does not exist. */
struct model_fault {
    const char *key;  /* of the parameter at fault, as in "model.eps1"; NULL if there is no fault */
    char reason[256]; /* reads on from that parameter's value */
};
struct model_fault model_find_fault(const struct model *model);

#endif
