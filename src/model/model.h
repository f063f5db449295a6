/* The multistep height model (Drake, Machta, Deng, Abraham and Newman, Phys. Rev. E 85, 061104) and its variants:
 *
 *     E = sum over edges of cost(w) + substrate * (sites with h != 0)
 *     cost(w) = tau w + eps1 max(w - 1, 0)      linear steps
 *     cost(w) = tau w + eps1 w (w - 1) / 2      quadratic steps
 *
 * A surface weighs fugacity^loops * exp(-E / T). With eps1 = inf on the honeycomb, that is the O(n) loop model.
 * In the body-centred model (bcsos) all steps are 1, and each pair of diagonal neighbours that differ costs tau.
 */
#ifndef TERRACE_MODEL_MODEL_H
#define TERRACE_MODEL_MODEL_H

#include <stdbool.h>
#include <stdint.h>

enum step_law { STEPS_LINEAR, STEPS_QUADRATIC, STEPS_BCSOS, STEP_LAW_COUNT };

/* Of the loops. On the honeycomb, (x + 1, y + 1) and (x - 1, y - 1) are neighbours of site (x, y) too. */
enum lattice { LATTICE_SQUARE, LATTICE_HONEYCOMB, LATTICE_COUNT };

/* A frame of height 0, or a torus, on which the heights may have a twist. */
enum boundary { BOUNDARY_FRAME, BOUNDARY_PERIODIC, BOUNDARY_COUNT };

enum {
    MODEL_MAX_SIZE = 20000, /* vertices are numbered with an int */
    MODEL_MAX_STEP = 126,   /* steps are held in 8 bits and heights in 16; a run that needs more stops */
    MODEL_MAX_HEIGHT = 32000
};

/* The size and the boundary are its geometry (grid.h). Each other field has a row in parameters.c. */
struct model {
    int size;
    enum lattice lattice;
    double eps1; /* may be INFINITY */
    double tau;
    double substrate;
    enum step_law steps;
    bool corrals;
    double fugacity; /* read it through model_fugacity */
    enum boundary boundary;
};

/* An energy as whole numbers, which add up without rounding. */
struct energy_terms {
    int64_t length;  /* multiplies tau */
    int64_t excess;  /* multiplies eps1 */
    int64_t covered; /* multiplies substrate */
};

static inline void energy_terms_add(struct energy_terms *terms, struct energy_terms change)
{
    terms->length += change.length;
    terms->excess += change.excess;
    terms->covered += change.covered;
}

/* As settings and files spell the values of those enums; NULL after the last. */
const char *step_law_word(int steps);
const char *lattice_word(int lattice);
const char *boundary_word(int boundary);

int64_t model_sites(const struct model *model);

/* The weight n of a loop. A field left at 0 stands for 1, so that every variant is off in a zeroed model. */
static inline double model_fugacity(const struct model *model)
{
    return model->fugacity == 0 ? 1 : model->fugacity;
}

/* Whether the weight of a surface has factors on vertices, besides those on steps: see vertex.h. */
static inline bool model_weighs_vertices(const struct model *model)
{
    return model->lattice == LATTICE_HONEYCOMB || model_fugacity(model) != 1;
}

/* Loops meet along a multiple step, and on the square lattice also at a corner. */
bool model_loops_touch(const struct model *model);

/* What multiplies eps1 in the cost of a step of size w >= 0. */
static inline int model_step_excess(enum step_law steps, int w)
{
    return steps == STEPS_QUADRATIC ? w * (w - 1) / 2 : w - (w > 0);
}

/* Also for a difference of terms. An excess of 0 costs nothing, even at eps1 = inf. */
double model_energy(const struct model *model, struct energy_terms terms);

#endif
