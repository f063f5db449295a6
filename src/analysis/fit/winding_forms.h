/* Which series each fit of the methods for a torus has, with which corrections, and how those are varied.
 * docs/windings.md gives the reasons. */
#ifndef TERRACE_ANALYSIS_FIT_WINDING_FORMS_H
#define TERRACE_ANALYSIS_FIT_WINDING_FORMS_H

#include "analysis/fit/global_fit.h"

/* One more than a frame has: without the two outer shells. */
enum { VARIATION_SHELLS = VARIATION_COUNT, WINDING_VARIATIONS };

struct winding_choice {
    /* QUANTITY_TC stands for the main fit, which also gives g, beta/nu and gamma/nu. */
    enum quantity quantity;
    int variation;
    double g; /* a rough one, from which the exponents of the corrections follow */
};

/* The exponent of the leading correction, before any fit or variation of it. */
enum omega_source winding_omega_source(const struct model_analysis *model);
double winding_omega(const struct model_analysis *model, double g);

/* Sets the plan's start and its series, given its temperature and smallest sizes. There are none if the quantity has no
 * fit of its own with these boundaries. */
void winding_forms_choose(const struct model_analysis *model, struct winding_choice choice, struct global_plan *plan);

#endif
