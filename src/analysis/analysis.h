/* Finite-size scaling of a set of runs, model by model. docs/analysis.md gives the method.
 *
 * Whatever the data cannot carry is NaN, or has a count of 0, and a warning says why. */
#ifndef TERRACE_ANALYSIS_ANALYSIS_H
#define TERRACE_ANALYSIS_ANALYSIS_H

#include "analysis/fit/resampled.h"
#include "analysis/warnings.h"
#include "store/result.h"

/* {0} is the default. */
struct analysis_options {
    double tc;              /* fixes T_c, for a single model; 0 estimates it */
    int min_size, max_size; /* 0 is no limit */
    bool paper_forms;       /* take results from the paper's ansatz for each quantity, not from the fuller one */
    bool plain_forms;       /* fit each plain observable alone, even where the joint fit is possible */
    double omega; /* of the joint fit's correction for touching loops, in every model; 0 is each model's own */
};

/* Where the Binder cumulants of two sizes meet. */
struct crossing {
    int small, large;
    struct estimate temperature, binder;
    double fitted; /* where the fit of the cumulants puts it; these run to its T_c as 1/L goes to 0 */
};

/* The paper's extrapolation, T = tc + slope / L in the smaller size. It overshoots, and is only for comparison. */
struct crossing_line {
    struct estimate tc;
    double slope, chi2, q;
    int dof;
};

enum scaling_fit_role {
    SCALING_FIT_CHOSEN,    /* gives the quantity's value */
    SCALING_FIT_VARIATION, /* another smallest size or correction: enters the systematic error */
    SCALING_FIT_PAPER,     /* the paper's ansatz through all sizes, for comparison */
    SCALING_FIT_RIVAL,     /* like SCALING_FIT_PAPER, with a logarithm for a power or a power for a logarithm */
    SCALING_FIT_PLAIN,     /* T_c from the Binder cumulants, where the joint fit starts */
    SCALING_FIT_ROLE_COUNT
};

/* One fit of a quantity's observable, with its points. */
struct scaling_fit {
    enum quantity quantity;
    enum observable observable;
    enum scaling_fit_role role;
    double temperature;     /* of the points */
    struct estimate result; /* the quantity by this fit, with its statistical error, that of T_c included */
    struct fit fit;
};

/* Exponents, and the two B, from two sizes alone at T_c. Errors are statistical, that of T_c included. */
struct effective {
    int small, large;
    struct estimate of[QUANTITY_COUNT]; /* NaN for the two T_c */
};

/* hsq = A + B ln L + ... at one temperature, for a model with corrals. */
struct roughness {
    double temperature;
    struct fit fit;
};

struct coulomb_gas {
    bool applies;                           /* not with corrals or a substrate energy */
    bool weak;                              /* a warning says that g or its error may be wrong */
    struct fit_result from[QUANTITY_COUNT]; /* g from each of the five exponents */
    struct fit_result g, g_thermal;         /* from beta/nu, gamma/nu and beta'/nu; from alpha/nu and 1/nu */
    struct fit_result n, b;                 /* the loop fugacity and the B that g gives */
    struct estimate g_paper;                /* averaged as in the paper, with a nominal error */
    double q_paper, g_conj, n_conj;
    double eps1_conj; /* 2 eps1 / tau, where the conjecture is read; NaN for a model that it is not about */
};

enum method {
    METHOD_PLAIN, /* each quantity from its own observable; the size of the correction L^-omega is assumed */
    METHOD_BULK,  /* T_c, the magnetic exponents and B from the joint fit, in which that correction is free */
    METHOD_PAPER,
    METHOD_COUNT
};

struct model_analysis {
    struct model model; /* its size means nothing */
    int run_count, unfinished_count, size_count;
    struct curves *sizes; /* by rising size, with all runs of a size pooled */

    struct fit_result of[QUANTITY_COUNT];
    bool weak[QUANTITY_COUNT]; /* a warning says that the fit or its error may be wrong */
    bool tc_fixed;             /* by the user; its errors are then 0 */
    enum method method;
    const char *why_plain; /* as a clause, if there are results but the joint fit was not possible; else NULL */
    struct crossing_line line;
    struct coulomb_gas coulomb;

    int crossing_count, scaling_fit_count, effective_count, roughness_count;
    struct crossing *crossings;       /* by rising size */
    struct scaling_fit *scaling_fits; /* by quantity */
    struct effective *effectives;     /* by rising size */
    struct roughness *roughness;      /* by rising temperature */

    struct warnings warnings; /* they do not name the model */
};

struct analysis {
    int model_count;
    struct model_analysis *models; /* in the order of the runs */
    struct warnings unreadable;    /* files whose histograms could not be read; the analysis goes on without them */
};

/* `runs` are outlines, each id once, sorted by model and then size, as cli/inputs.h gives them. Reads the histograms of
 * one run at a time. Free the analysis whether this fails or not. */
MUST_CHECK bool analysis_run(struct analysis *analysis, const struct result *runs, int run_count,
                             const struct analysis_options *options, struct error *error);
void analysis_free(struct analysis *analysis);

/* The part of analysis_run that comes after reading: `model` has its model and its sizes, at most FIT_MAX_POINTS of
 * them, perhaps warnings, and is otherwise zero. False if memory runs out. */
MUST_CHECK bool scaling_analyze(struct model_analysis *model, const struct analysis_options *options);
void model_analysis_free(struct model_analysis *model);

/* The curves of that size, which the model must have. */
const struct curves *analysis_size(const struct model_analysis *model, int size);

/* The first fit of this quantity in this role, or NULL. */
const struct scaling_fit *analysis_scaling_fit(const struct model_analysis *model, enum quantity quantity,
                                               enum scaling_fit_role role);

#endif
