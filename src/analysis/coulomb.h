/* The Coulomb gas with coupling 4 <= g <= 6, which describes critical O(n) loops:
 *
 *     beta/nu = (6 - g) / g        beta'/nu = (g - 2)(6 - g) / 8g        gamma/nu = (4g - 12) / g
 *     alpha/nu = 6 - 32 / g        1/nu = 4 - 16 / g
 */
#ifndef TERRACE_ANALYSIS_COULOMB_H
#define TERRACE_ANALYSIS_COULOMB_H

#include "analysis/quantity.h"
#include "stats/jackknife.h"

/* For the five exponents above, and for the two B: (g - 4) cot(pi g / 4) / (pi g). Otherwise NaN. */
double coulomb_predict(enum quantity quantity, double g);

/* The g that gives this value of an exponent, and how fast it changes with the value. NaN if there is none. */
double coulomb_coupling(enum quantity exponent, double value);
double coulomb_coupling_slope(enum quantity exponent, double value);

/* The loop fugacity n = -2 cos(pi g / 4). */
double coulomb_fugacity(double g);

/* The paper's conjecture n = (tanh[(eps1 + 2) / 2 pi] + 1) / 2, for tau = 2, and the g that goes with it. */
double coulomb_conjectured_fugacity(double eps1);
double coulomb_conjectured_coupling(double eps1);

/* The paper's average of the g from beta/nu, gamma/nu, alpha/nu and beta'/nu, which treats them as independent: its
 * error and Q are nominal. Exponents that are NaN are left out. */
struct coulomb_average {
    struct estimate g;
    double q;
};
struct coulomb_average coulomb_paper_average(const struct estimate values[QUANTITY_COUNT]);

#endif
