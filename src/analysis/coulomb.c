#include "analysis/coulomb.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

double coulomb_predict(enum quantity quantity, double g)
{
    switch (quantity) {
    case QUANTITY_BETA_NU:
        return (6 - g) / g;
    case QUANTITY_GAMMA_NU:
        return (4 * g - 12) / g;
    case QUANTITY_ALPHA_NU:
        return 6 - 32 / g;
    case QUANTITY_BETAP_NU:
        return (g - 2) * (6 - g) / (8 * g);
    case QUANTITY_INV_NU:
        return 4 - 16 / g;
    case QUANTITY_B:
    case QUANTITY_B_H0:
        return (g - 4) / (M_PI * g * tan(M_PI * g / 4));
    default:
        return NAN;
    }
}

static double invert(enum quantity exponent, double value)
{
    switch (exponent) {
    case QUANTITY_BETA_NU:
        return 6 / (1 + value);
    case QUANTITY_GAMMA_NU:
        return 12 / (4 - value);
    case QUANTITY_ALPHA_NU:
        return 32 / (6 - value);
    case QUANTITY_BETAP_NU: /* the larger root */
        return 4 * (1 - value) + sqrt(16 * (1 - value) * (1 - value) - 12);
    case QUANTITY_INV_NU:
        return 16 / (4 - value);
    default:
        return NAN;
    }
}

/* Noise may carry g a little past 4 or 6, and an average must keep such values; past a pole there is no g. */
double coulomb_coupling(enum quantity exponent, double value)
{
    const double g = invert(exponent, value);
    return g > 0 && isfinite(g) ? g : NAN;
}

double coulomb_coupling_slope(enum quantity exponent, double value)
{
    const double g = coulomb_coupling(exponent, value), step = 1e-5;
    return 2 * step / (coulomb_predict(exponent, g + step) - coulomb_predict(exponent, g - step));
}

double coulomb_fugacity(double g)
{
    return -2 * cos(M_PI * g / 4);
}

double coulomb_conjectured_fugacity(double eps1)
{
    return (tanh((eps1 + 2) / (2 * M_PI)) + 1) / 2;
}

double coulomb_conjectured_coupling(double eps1)
{
    return 8 - 4 * acos(-coulomb_conjectured_fugacity(eps1) / 2) / M_PI;
}

/* The weights come from the error of each g, not of each exponent: that is what reproduces the paper's Table II. */
struct coulomb_average coulomb_paper_average(const struct estimate values[QUANTITY_COUNT])
{
    double weights = 0, sum = 0, squares = 0;
    int count = 0;
    for (enum quantity q = QUANTITY_BETA_NU; q <= QUANTITY_BETAP_NU; q++) {
        const double g = coulomb_coupling(q, values[q].value);
        const double weight = pow(coulomb_coupling_slope(q, values[q].value) * values[q].error, -2);
        if (!isfinite(weight)) continue;
        weights += weight;
        sum += weight * g;
        squares += weight * g * g;
        count++;
    }
    if (count == 0) return (struct coulomb_average){{NAN, NAN}, NAN};
    const double chi2 = fmax(0, squares - sum * sum / weights);
    return (struct coulomb_average){{sum / weights, 1 / sqrt(weights)},
                                    count > 1 ? gsl_cdf_chisq_Q(chi2, count - 1) : NAN};
}
