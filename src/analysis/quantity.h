/* What finite-size scaling yields. */
#ifndef TERRACE_ANALYSIS_QUANTITY_H
#define TERRACE_ANALYSIS_QUANTITY_H

#include "stats/jackknife.h"
#include "stats/moments.h"

enum quantity {
    QUANTITY_TC,       /* where the Binder cumulants cross as L grows */
    QUANTITY_TC_POWER, /* where m is best a power of L */
    QUANTITY_BETA_NU,
    QUANTITY_GAMMA_NU,
    QUANTITY_ALPHA_NU,
    QUANTITY_BETAP_NU,
    QUANTITY_INV_NU,
    QUANTITY_B,    /* from hbar */
    QUANTITY_B_H0, /* from h0 */
    QUANTITY_COUNT
};

/* error^2 = stat^2 + sys^2. What cannot be estimated is NaN. */
struct fit_result {
    double value, error, stat, sys;
};

static inline struct estimate fit_result_total(struct fit_result fitted)
{
    return (struct estimate){fitted.value, fitted.error};
}

/* As a column: "Tc", "beta_nu". */
const char *quantity_name(enum quantity quantity);

/* What is fitted to get it. */
enum observable quantity_observable(enum quantity quantity);

/* -1 where the quantity is minus the fit's exponent, else 1. */
int quantity_sign(enum quantity quantity);

#endif
