/* Every parameter of a model's fits by name, whatever the method. */
#ifndef TERRACE_ANALYSIS_FIT_PARAMETERS_H
#define TERRACE_ANALYSIS_FIT_PARAMETERS_H

#include "analysis/model_analysis.h"

struct fit_parameter {
    const char *name;      /* its letter in the form, or the column of the result */
    const char *meaning;   /* one word, such as "limit" or "correction" */
    struct estimate value; /* with its statistical error, which is NaN if it was not fitted */
    double power;          /* of the 1 / W that an amplitude multiplies; else NaN */
    int omegas;            /* how many times that power is a fitted omega */
    enum observable observable;
    bool is_shared; /* by all observables of the fit */
};

/* Roughening has the most: T_R, u and the amplitudes of each shell. */
enum { MOST_FIT_PARAMETERS = 2 + KT_MOST_SHELLS * KT_MOST_TERMS };

/* Those of the scaling fit at that place; returns their number. A fit of several observables has a place for each, and
 * the first brings what they share. Variations have none. */
int fit_parameters_of(const struct model_analysis *model, int place, struct fit_parameter found[MOST_FIT_PARAMETERS]);

/* Those of a fit's own ansatz. */
int fit_parameters_of_ansatz(const struct fit *fit, enum observable observable, struct fit_parameter *found);

#endif
