#include "stats/couplings.h"

#include <math.h>
#include <stddef.h>

#include "model/winding.h"

/* How far g falls as the logarithm of the shell's chance rises by 1. */
static double steepness(const struct model *model, int shell)
{
    return winding_coupling(model, shell, 1, M_E) - winding_coupling(model, shell, 1, 1);
}

void couplings_set_shifts(const struct model *model, const double values[OBS_COUNT], double *shifts, int stride)
{
    const double *of_none = shifts + (ptrdiff_t)OBS_WIND0 * stride;
    for (int shell = 1; shell < WINDING_SHELLS; shell++) {
        const int coupling = OBS_G_WIND1 + shell - 1;
        if (isnan(values[coupling])) continue;
        const double *of_shell = of_none + (ptrdiff_t)shell * stride, factor = steepness(model, shell);
        for (int i = 0; i < stride; i++)
            shifts[coupling * stride + i] =
                factor * (of_none[i] / values[OBS_WIND0] - of_shell[i] / values[OBS_WIND0 + shell]);
    }
}

double coupling_error(const struct model *model, int shell, const double values[OBS_COUNT],
                      const double errors[OBS_COUNT])
{
    return steepness(model, shell) * hypot(log1p(errors[OBS_WIND0] / values[OBS_WIND0]),
                                           log1p(errors[OBS_WIND0 + shell] / values[OBS_WIND0 + shell]));
}
