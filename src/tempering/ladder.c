#include "tempering/ladder.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

double ladder_distance(double swap_rate)
{
    return M_SQRT2 * gsl_cdf_ugaussian_Qinv(fmin(fmax(swap_rate, 1e-12), 1 - 1e-9) / 2);
}

double ladder_swap_rate(double distance)
{
    return erfc(distance / 2);
}

/* Within a pair, distance is taken to grow evenly with ln T, as it does at a constant specific heat. */
bool ladder_respace(const double *temperatures, const double *distances, int count, double *new_temperatures,
                    int new_count)
{
    double total = 0, passed = 0;
    for (int pair = 0; pair + 1 < count; pair++) total += distances[pair];
    if (!(total > 0)) return false;

    new_temperatures[0] = temperatures[0];
    for (int i = 1, pair = 0; i + 1 < new_count; i++) {
        const double goal = total * i / (new_count - 1);
        while (pair + 2 < count && passed + distances[pair] < goal) passed += distances[pair++];
        const double part = (goal - passed) / distances[pair];
        new_temperatures[i] = temperatures[pair] * pow(temperatures[pair + 1] / temperatures[pair], part);
    }
    new_temperatures[new_count - 1] = temperatures[count - 1];

    for (int i = 1; i < new_count; i++)
        if (!(new_temperatures[i] > new_temperatures[i - 1])) return false;
    return true;
}

bool ladder_round(const double *before, double *temperatures, int count)
{
    enum { BITS_OF_GAP = 16 };
    for (int i = 1; i < count; i++) {
        if (i + 1 < count && temperatures[i] != before[i]) {
            const double gap = fmin(before[i] - before[i - 1], before[i + 1] - before[i]);
            const double step = ldexp(1, ilogb(gap) - BITS_OF_GAP);
            temperatures[i] = round(temperatures[i] / step) * step;
        }
        if (!(temperatures[i] > temperatures[i - 1])) return false;
    }
    return true;
}
