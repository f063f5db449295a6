/* One fit to the curves of a model, with the jackknife carried through it. */
#ifndef TERRACE_ANALYSIS_FIT_SCALING_FIT_H
#define TERRACE_ANALYSIS_FIT_SCALING_FIT_H

#include "analysis/model_analysis.h"

struct scaling_fit_plan {
    enum quantity quantity;
    struct ansatz ansatz;                /* as ansatz_choose gives it */
    const struct resampled *temperature; /* at which to fit; for the two T_c, where to start looking */
    int smallest;                        /* smaller sizes are left out */
    /* Leaves out more of the small sizes for as long as they spoil the fit. If Q stays poor, errors are stretched
     * by sqrt(chi^2 / dof). */
    bool prune;
};

/* Fills in all of `scaling` but its role. On false, the result is NaN. */
bool scaling_fit_run(const struct model_analysis *model, struct scaling_fit_plan plan, struct scaling_fit *scaling,
                     struct resampled *result);

/* A search for T_c that fits y + slope dT, moves by dT, and fits again. It keeps the largest size that it starts with
 * and three quarters of the others, since a few sizes fit almost anywhere. */
struct tc_search {
    const struct model_analysis *model;
    const struct curves *largest;
    int fewest_sizes, steps;
    bool close_enough; /* after the last step: whether the temperature is within an error of T_c all the same */
};
struct tc_search tc_search_begin(const struct model_analysis *model, double temperature);

/* Moves the temperature by as much of `move` as it may. False if it cannot, or has done so too often. */
bool tc_search_step(struct tc_search *search, struct estimate move, double *temperature);

int sizes_covering(const struct model_analysis *model, double temperature);

/* Sets the points of `fit` from the sizes that cover the temperature, and `first` from `smallest`. */
void scaling_fit_load_points(const struct model_analysis *model, enum observable observable, double temperature,
                             int smallest, struct fit *fit);

#endif
