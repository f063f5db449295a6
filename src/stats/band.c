#include "stats/band.h"

#include <math.h>

static size_t row_length(const struct band *band, size_t k)
{
    return band->rows - k < band->width ? band->rows - k : band->width;
}

bool band_factor(const struct band *band)
{
    for (size_t k = 0; k < band->rows; k++) {
        double *row = band->cells + k * band->width;
        if (!(row[0] > 0 && isfinite(row[0]))) return false;
        const size_t length = row_length(band, k);
        const double pivot = sqrt(row[0]);
        for (size_t j = 0; j < length; j++) row[j] /= pivot;
        for (size_t i = 1; i < length; i++)
            for (size_t j = i; j < length; j++) row[i * band->width + j - i] -= row[i] * row[j];
    }
    return true;
}

void band_solve(const struct band *factor, double *x)
{
    for (size_t k = 0; k < factor->rows; k++) {
        const double *row = factor->cells + k * factor->width;
        x[k] /= row[0];
        for (size_t j = 1; j < row_length(factor, k); j++) x[k + j] -= row[j] * x[k];
    }
    for (size_t k = factor->rows; k-- > 0;) {
        const double *row = factor->cells + k * factor->width;
        for (size_t j = 1; j < row_length(factor, k); j++) x[k] -= row[j] * x[k + j];
        x[k] /= row[0];
    }
}
