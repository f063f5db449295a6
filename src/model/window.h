/* The smooth window of the bulk observables. Site (x, y) weighs w(x) w(y), with w(x) = sin^2[pi (x + 1) / (L + 1)].
 * It vanishes at the frame, and so removes the correction to scaling that comes from the first rows.
 *
 * Weights are whole numbers, so that their sums do not depend on the order in which a processor adds them. Rounding
 * moves each by less than 10^-4 of the largest. */
#ifndef TERRACE_MODEL_WINDOW_H
#define TERRACE_MODEL_WINDOW_H

#include <stdint.h>
#include <string.h>

#include "base/attributes.h"

enum { WINDOW_PEAK = INT16_MAX };

/* The benchmark builds the program once more with 0 here, to see what the bulk observables cost. */
#ifndef WINDOW_IS_MEASURED
#define WINDOW_IS_MEASURED 1
#endif

/* w(x) WINDOW_PEAK for x < size, then 0 up to `length`. The cosine's series is good to 10^-6 here, and unlike the
 * library's it vectorizes, so that the weights are cheaper to make again than to keep. */
static ALWAYS_INLINE void window_fill(int16_t *weights, int size, int length)
{
    const float step = 3.14159265F / (float)(size + 1), middle = (float)(size - 1) / 2;
    memset(weights, 0, (size_t)length * sizeof *weights);
    for (int x = 0; x < size; x++) {
        const float angle = ((float)x - middle) * step, s = angle * angle;
        const float cosine =
            1 + s * (-1 / 2.F + s * (1 / 24.F + s * (-1 / 720.F + s * (1 / 40320.F + s * (-1 / 3628800.F)))));
        weights[x] = (int16_t)(int32_t)(cosine * cosine * WINDOW_PEAK + 0.5F); /* NOLINT(*-incorrect-roundings) */
    }
}

/* The weights of one row, on the same scale, from those of the columns and its own. */
static ALWAYS_INLINE void window_row(int16_t *restrict weights, const int16_t *restrict columns, int16_t row,
                                     int length)
{
    for (int x = 0; x < length; x++) weights[x] = (int16_t)(((columns[x] * row >> 14) + 1) >> 1);
}

#endif
