/* The curves of one model, and what the methods of analysis find in them.
 *
 * Whatever the data cannot carry is NaN, or has a count of 0, and a warning says why. Each result has a verdict, which
 * is the gravest among all that it rests on. */
#ifndef TERRACE_ANALYSIS_MODEL_ANALYSIS_H
#define TERRACE_ANALYSIS_MODEL_ANALYSIS_H

#include "analysis/crossings.h"
#include "analysis/fit/kt_search.h"
#include "store/result.h"

/* {0} is the default. */
struct analysis_options {
    double tc;              /* fixes T_c, for a single model; 0 estimates it */
    int min_size, max_size; /* 0 is no limit */
    bool paper_forms;       /* take results from the paper's ansatz for each quantity, not from the fuller one */
    bool plain_forms;       /* fit each plain observable alone, even where the joint fit is possible */
    double omega; /* of the joint fit's correction for touching loops, in every model; 0 is each model's own */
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
    struct ansatz_text form; /* empty, unless no ansatz has the form; `fit` then has only its points and its goodness */
    enum verdict verdict;
    const char *name; /* of the result, if that is not the quantity but is fitted with it; else NULL */
    bool is_slope;    /* the points are the observable's slopes with 1/T */
};

/* The column of its result. */
static inline const char *scaling_fit_name(const struct scaling_fit *scaling)
{
    return scaling->name ? scaling->name : QUANTITIES[scaling->quantity].name;
}

/* Exponents, and the two B, from two sizes alone at T_c. Errors are statistical, that of T_c included. */
struct effective {
    int small, large;
    struct estimate of[QUANTITY_COUNT]; /* NaN for the two T_c */
    enum verdict verdict;
};

/* hsq = A + B ln L + ... at one temperature, for a model that roughens. */
struct roughness {
    double temperature;
    struct fit fit;
    enum verdict verdict;
};

enum route_pair { ROUTES_MAGNETIC_WIND, ROUTES_THERMAL_WIND, ROUTES_THERMAL_MAGNETIC, ROUTE_PAIRS };

struct coulomb_gas {
    bool applies; /* to the model's kind of transition */
    enum verdict verdict;
    struct fit_result from[QUANTITY_COUNT];  /* g from each of the five exponents */
    struct fit_result g_magnetic, g_thermal; /* from beta/nu, gamma/nu and beta'/nu; from alpha/nu and 1/nu */
    struct estimate gaps[ROUTE_PAIRS];       /* between those and g_wind, with total errors */
    struct fit_result g;                     /* the answer's g_joint if it has one, and else g_magnetic */
    struct fit_result n, b;                  /* the loop fugacity and the B that g gives */
    struct estimate g_paper;                 /* averaged as in the paper, with a nominal error */
    double q_paper, g_conj, n_conj;
    double eps1_conj; /* 2 eps1 / tau, where the conjecture is read; NaN for a model that it is not about */
};

/* Where the exponent of the leading correction comes from. Only a fitted one has an error. */
enum omega_source { OMEGA_NONE, OMEGA_FORMULA, OMEGA_LATTICE, OMEGA_OPTION, OMEGA_FIT, OMEGA_SOURCE_COUNT };

enum { MOST_SCALING_FITS = QUANTITY_COUNT * (VARIATION_COUNT + 6) };

/* The results that are fitted: the quantities, and then these. */
enum { RESULT_G = QUANTITY_COUNT, RESULT_G_WIND, RESULT_OMEGA, RESULT_COUNT };

/* Sets of boundaries. */
enum { IN_FRAME = 1 << BOUNDARY_FRAME, ON_TORUS = 1 << BOUNDARY_PERIODIC, ON_BOTH = IN_FRAME | ON_TORUS };

/* How much a model has with one boundary, within the options' sizes. */
struct boundary_counts {
    int outlines, runs, sizes; /* the runs are those that could be read */
};

struct model_analysis {
    /* All runs of the model: those in a frame, and then those on a torus, each by rising size. */
    struct model model; /* its size means nothing, and its boundary is the first that is selected */
    struct analysis_options options;
    struct result *all_outlines; /* their texts and rungs are borrowed */
    struct curves *all_sizes;    /* with all runs of a boundary and size pooled */
    struct boundary_counts with[BOUNDARY_COUNT];

    /* The part of them that a method is given, and in the end the part that the answer rests on. */
    unsigned boundaries;
    const struct result *outlines;
    int outline_count, run_count, size_count;
    struct curves *sizes;

    /* The answer, which each method begins afresh. The last one's stands. */
    const struct method *method;
    struct fit_result of[QUANTITY_COUNT];
    enum verdict verdicts[QUANTITY_COUNT], verdict; /* of each quantity, and of the whole answer */
    bool tc_fixed;                                  /* by the user; its errors are then 0 */
    struct coulomb_gas coulomb;
    struct fit_result g_wind, omega; /* g from the windings alone; the exponent of the leading correction */
    struct fit_result g_joint;       /* from a fit with one g for the windings and the exponents */
    enum omega_source omega_source;
    double variances[RESULT_COUNT][FIT_MAX_POINTS]; /* by place in `sizes`: see resampled_variances */
    int scaling_fit_count, effective_count;
    struct scaling_fit scaling_fits[MOST_SCALING_FITS]; /* by quantity */
    struct effective effectives[FIT_MAX_POINTS];        /* by rising size */

    /* What single methods find besides, which stays. */
    struct crossings crossings; /* of the Binder cumulants */
    int roughness_count;
    struct roughness *roughness; /* by rising temperature */
    struct {
        struct kt_fit fit; /* the best that the search found; its dof is 0 if there is none */
        struct kt_bracket bracket;
        struct fit_result temperature; /* T_R, also where the user has fixed another */
    } kt;

    const char *why_plain;    /* as a clause, if there are results but a better method was not possible; else NULL */
    struct warnings warnings; /* they do not name the model */
};

void model_analysis_free(struct model_analysis *model);

/* The set of boundaries that it has runs with; that of its `model` if it has none. */
unsigned analysis_boundaries(const struct model_analysis *model);

/* Sets `boundaries`, and the fields that go with it. */
void analysis_select(struct model_analysis *model, unsigned boundaries);

/* As in the column `boundary`. */
const char *boundaries_word(unsigned boundaries);

/* The first selected curves of that size, or NULL. */
const struct curves *analysis_size(const struct model_analysis *model, int size);

/* The largest size that covers any temperature, or else the smallest. The model must have a size. */
const struct curves *analysis_largest_size(const struct model_analysis *model);

/* The run of the largest size that has gone furthest, or NULL if none has begun to measure. */
const struct result *analysis_largest_run(const struct model_analysis *model);

/* The first fit of this quantity in this role, or NULL. */
const struct scaling_fit *analysis_scaling_fit(const struct model_analysis *model, enum quantity quantity,
                                               enum scaling_fit_role role);

/* This shell's part of the last fit of g, or NULL. Shells count from 0. */
const struct scaling_fit *analysis_shell_fit(const struct model_analysis *model, int shell);

/* On the samples: at any temperature, of one size and of all; and of the points of a fit. */
struct traced_verdict verdict_of_size(const struct curves *size);
enum verdict verdict_of_sizes(const struct model_analysis *model);
struct traced_verdict verdict_of_points(const struct model_analysis *model, const struct fit *fit, double temperature);

/* The gravest among the effective exponents. */
enum verdict verdict_of_effectives(const struct model_analysis *model);

/* On its points and its Q. */
enum verdict verdict_of_fit(const struct model_analysis *model, const struct fit *fit, double temperature);

#endif
