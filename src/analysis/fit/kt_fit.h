/* The form of Kosterlitz and Thouless for the couplings from the windings, fitted to several shells K at once:
 *
 *     g_windK(T) + (dg_windK/dT) dT = 4 / (1 + u / 2) + a_K u^2 + b_K / L^2
 *
 * Here dT = T_R - T, and u, about 1 / (ln L + C), is the running coupling. docs/roughening.md gives the reasons. */
#ifndef TERRACE_ANALYSIS_FIT_KT_FIT_H
#define TERRACE_ANALYSIS_FIT_KT_FIT_H

#include "analysis/fit/resampled.h"
#include "model/winding.h"

enum { KT_MOST_SHELLS = WINDING_SHELLS - 1, KT_MOST_TERMS = 3 };

enum kt_flow {
    KT_NO_FLOW,  /* u = 0 */
    KT_ONE_LOOP, /* 1 / u = ln L + C */
    KT_TWO_LOOP  /* 1 / u + ln(u) / 2 = ln L + C */
};

/* Each has an amplitude for each shell. */
enum kt_term { KT_SQUARE = 1, KT_AREA = 2, KT_AREA_SQUARED = 4 }; /* u^2, L^-2 and L^-4 */

struct kt_form {
    enum kt_flow flow;
    unsigned terms; /* a set of enum kt_term */
    int shells;     /* the first so many; a fit lowers it to those that most of its sizes have measured */
    int smallest;   /* smaller sizes are left out */
};

struct kt_fit {
    /* Set by the caller: */
    struct kt_form form;
    double temperature; /* of the points */
    /* Found. The errors are the jackknife's, and what the freedom of u adds. */
    int size_count, first_size, last_size;
    struct estimate move;     /* dT */
    struct estimate coupling; /* u at `first_size` */
    struct estimate amplitudes[KT_MOST_SHELLS][KT_MOST_TERMS];
    int dof;
    double chi2, q;
};

/* Shells count from 0 here. */
static inline enum observable kt_observable(int shell)
{
    return (enum observable)(OBS_G_WIND1 + shell);
}

/* Whether the size has seen enough of this shell at this temperature for its g to scatter as a Gaussian. */
bool kt_shell_is_measured(const struct curves *size, int shell, double temperature);

/* Whether a fit with this form takes in the size, with those of its shells that are measured. */
bool kt_fit_takes(const struct kt_fit *fit, const struct curves *size);

/* False if the points leave no degree of freedom, or do not fix the parameters. Unless it is NULL, `result` gets
 * T + dT with its jackknife, or NaN. */
bool kt_fit_solve(struct kt_fit *fit, const struct curves *sizes, int count, struct resampled *result);

/* At T_R; NaN below the fit's first size. */
double kt_fit_evaluate(const struct kt_fit *fit, int shell, double size);

struct ansatz_text kt_form_text(struct kt_form form);

#endif
