/* One fit of several observables against size, with either boundary. Each is a series, with an ansatz and amplitudes of
 * its own. They share the unknowns: T_c, g, omega and the quantities. docs/windings.md gives the method. */
#ifndef TERRACE_ANALYSIS_FIT_GLOBAL_FIT_H
#define TERRACE_ANALYSIS_FIT_GLOBAL_FIT_H

#include "analysis/model_analysis.h"

/* These follow the quantities, which are unknowns too. */
enum { UNKNOWN_G = QUANTITY_COUNT, UNKNOWN_OMEGA, UNKNOWN_COUNT, NO_UNKNOWN = UNKNOWN_COUNT };

enum { MOST_FIT_SERIES = 10 };

struct series {
    enum boundary boundary;
    enum observable observable;
    bool is_slope;        /* of the observable with 1/T */
    int unknown;          /* the limit of a LAW_CONSTANT, and else what the quantity's row makes of FIT_LEADING */
    struct ansatz ansatz; /* any law but LAW_POWER */
};

struct global_plan {
    int count;
    struct series series[MOST_FIT_SERIES];
    int smallest[BOUNDARY_COUNT]; /* smaller sizes are left out */
    double temperature;           /* of the points, which move to T_c along their slopes */
    const struct resampled *tc;   /* NULL: it is fitted */
    bool one_coupling;            /* the quantities are those of the Coulomb gas with UNKNOWN_G */
    bool free_omega;              /* of every ansatz */
    double start[UNKNOWN_COUNT];  /* of the search, but for T_c */
};

struct global_fit {
    struct global_plan plan;
    struct estimate of[UNKNOWN_COUNT]; /* NaN where not fitted; errors are those of the weights */
    struct estimate parameters[MOST_FIT_SERIES][FIT_MAX_PARAMETERS]; /* as in struct fit, with ln a for a */
    double chi2, dof, q;
};

/* False if the points do not fix the parameters, or omega runs off. `found` may be NULL; else it gets each unknown that
 * is fitted, with its jackknife, and NaN for the others. */
bool global_fit_solve(const struct model_analysis *model, const struct global_plan *plan, struct global_fit *fit,
                      struct resampled found[UNKNOWN_COUNT]);

/* The sizes with that boundary that have a point of some series, from the plan's smallest up. Returns their number. */
int global_fit_sizes(const struct model_analysis *model, const struct global_plan *plan, enum boundary boundary,
                     int sizes[FIT_MAX_POINTS]);

/* One series as a fit of its own, with its points at T_c, and the chi^2 of the whole. */
void global_fit_part(const struct model_analysis *model, const struct global_fit *fit, int series, struct fit *part);

#endif
