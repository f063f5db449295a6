/* Tables I and II of Drake, Machta, Deng, Abraham and Newman, Phys. Rev. E 85, 061104, other published values,
 * and exact solutions. They are for showing beside results; no estimate depends on them. */
#ifndef TERRACE_ANALYSIS_PUBLISHED_H
#define TERRACE_ANALYSIS_PUBLISHED_H

#include "analysis/quantity.h"

enum { PUBLISHED_ROWS = 5 };

/* What the tables do not give is NaN. */
struct published {
    double eps1;
    struct estimate of[QUANTITY_COUNT];
    struct estimate g, n;
    double q, g_conj;
};

/* By rising eps1. */
struct published published_row(int row);

/* False unless the paper has this model. */
bool published_find(const struct model *model, struct published *row);

/* T_c from the paper, or T_R from Hasenbusch and Pinn; NaN if neither has the model. */
struct estimate published_temperature(const struct model *model);

/* The exact values, with errors of 0; NaN unless model_solution has one. */
struct published published_exact(const struct model *model);

#endif
