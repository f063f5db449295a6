/* The Coulomb gas with coupling 4 <= g <= 6 describes critical O(n) loops (Nienhuis, J. Stat. Phys. 34, 731). Each
 * exponent gives a g, by its formula in quantity.h, and g gives the loop fugacity n. */
#ifndef TERRACE_ANALYSIS_COULOMB_H
#define TERRACE_ANALYSIS_COULOMB_H

#include "analysis/model_analysis.h"

/* dg/dx, where x is the value of the exponent. */
double coulomb_coupling_slope(enum quantity exponent, double x);

/* Exponents of corrections follow from beta/nu. Outside these it is taken at the nearer one, which keeps them harmless
 * far from T_c. */
#define LEAST_BETA_NU 0.02
#define MOST_BETA_NU 0.25
double coulomb_bounded_coupling(double beta_nu);

/* Where loops touch, the four-leg operator gives the leading correction, L^-omega. */
double coulomb_omega(double g);

/* n = -2 cos(pi g / 4). */
double coulomb_fugacity(double g);

/* The paper's conjecture n = (tanh[(eps1 + 2) / 2 pi] + 1) / 2, for tau = 2, and the g that goes with it. */
double coulomb_conjectured_fugacity(double eps1);
double coulomb_conjectured_coupling(double eps1);

/* The paper's average of the g from the exponents of its Table I, and the Q of their agreement. It treats them as
 * independent, so its error and Q are nominal. Exponents that are NaN are left out. */
struct estimate coulomb_paper_average(const struct estimate values[QUANTITY_COUNT], double *q);

/* By more than three errors. False if either route is missing. */
bool coulomb_routes_differ(const struct coulomb_gas *gas, enum route_pair pair);

/* Sets model->coulomb, from the answer and the resampled fits that gave it. */
void coulomb_analyze(struct model_analysis *model, struct resampled_fits *fits);

#endif
