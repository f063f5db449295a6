/* Windings on a torus. At a critical point of the Coulomb gas they are Gaussian, and their width is the coupling g (Di
 * Francesco, Saleur and Zuber, J. Stat. Phys. 49, 57):
 *
 *     P(Wx, Wy) / P(0, 0) = exp(-pi g q / 16)
 *
 * Here q is the squared twist per area, in the metric of the lattice. A shell is all windings with one q. */
#ifndef TERRACE_MODEL_WINDING_H
#define TERRACE_MODEL_WINDING_H

#include "model/grid.h"

/* Shell 0 is no winding. Further ones than these are not told apart. */
enum { WINDING_SHELLS = 5 };

struct shell {
    double q;
    int windings;
};

struct shell winding_shell(const struct model *model, int shell);

/* WINDING_SHELLS if it is beyond the last. */
int winding_shell_of(const struct model *model, struct point winding);

/* The g that the chances of a shell and of no winding imply; NaN if either is 0. */
double winding_coupling(const struct model *model, int shell, double chance, double chance_of_none);

#endif
