/* The arithmetic of ladders, free of MPI.
 *
 * With Gaussian energies of width sigma, two temperatures swap at the rate erfc(s / 2), where s = sigma |beta - beta'|
 * (Kofke, J. Chem. Phys. 117, 6911). These distances s add up along a ladder, so equal rates mean equal distances. */
#ifndef TERRACE_TEMPERING_LADDER_H
#define TERRACE_TEMPERING_LADDER_H

#include <stdbool.h>

/* Finite and above 0 for any rate from 0 to 1. */
double ladder_distance(double swap_rate);
double ladder_swap_rate(double distance);

/* Lays new_count >= 2 temperatures between the same ends, at equal distances. distances[i] >= 0 is that between
 * temperatures[i] and [i + 1]. False if the new ones would not rise strictly. */
bool ladder_respace(const double *temperatures, const double *distances, int count, double *new_temperatures,
                    int new_count);

/* Rounds the inner temperatures of a ladder that has moved from `before`, each to about a 100,000th of its gaps there.
 * This drops the last bits of libm's functions, which differ between processors. False if it then does not rise. */
bool ladder_round(const double *before, double *temperatures, int count);

#endif
