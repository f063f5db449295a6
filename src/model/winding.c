#include "model/winding.h"

#include <math.h>

#include "model/family.h"

/* The norm of a winding is Wx^2 + Wy^2, plus Wx Wy where the axes of the sites are 120 degrees apart. */
static const struct metric {
    int cross_term;
    double q_per_norm;
    int norm[WINDING_SHELLS], windings[WINDING_SHELLS];
} METRICS[LATTICE_COUNT] = {
    [LATTICE_SQUARE] = {0, 1, {0, 1, 2, 4, 5}, {1, 4, 4, 4, 8}},
    [LATTICE_HONEYCOMB] = {1, 1.1547005383792515 /* 2 / sqrt(3) */, {0, 1, 3, 4, 7}, {1, 6, 6, 6, 12}},
};

/* With an arrow on every edge, windings are even. */
static int least_norm(const struct model *model)
{
    return model_has(model, HAS_FLAT_STEPS) ? 1 : 4;
}

struct shell winding_shell(const struct model *model, int shell)
{
    const struct metric *metric = &METRICS[model->lattice];
    return (struct shell){metric->q_per_norm * least_norm(model) * metric->norm[shell], metric->windings[shell]};
}

int winding_shell_of(const struct model *model, struct point winding)
{
    const struct metric *metric = &METRICS[model->lattice];
    const int64_t x = winding.x, y = winding.y, norm = (x * x + y * y + metric->cross_term * x * y) / least_norm(model);
    int shell = 0;
    while (shell < WINDING_SHELLS && metric->norm[shell] != norm) shell++;
    return shell;
}

double winding_coupling(const struct model *model, int shell, double chance, double chance_of_none)
{
    const struct shell own = winding_shell(model, shell);
    return chance > 0 && chance_of_none > 0 ? -16 / (M_PI * own.q) * log(chance / (own.windings * chance_of_none))
                                            : NAN;
}
