/* Weighted least-squares fits of one observable against size. */
#ifndef TERRACE_ANALYSIS_FIT_FIT_H
#define TERRACE_ANALYSIS_FIT_FIT_H

#include <stdbool.h>

#include "model/model.h"
#include "stats/jackknife.h"

enum { FIT_MAX_POINTS = 128, FIT_MAX_PARAMETERS = 7 };

/* A fit with a smaller Q does not describe its points. */
#define POOR_Q 0.01

/* For people, to follow a Q. */
static inline const char *rejection_mark(double q)
{
    return q < POOR_Q ? ", rejected" : "";
}

/* With W = L + shift, and K the sum of the corrections, each times a parameter of its own: */
enum law {
    LAW_CONSTANT,   /* A + K */
    LAW_LOG,        /* A + B ln L + K */
    LAW_POWER,      /* a L^b (1 + K) */
    LAW_POWER_EXP,  /* a L^b exp(K), for a K too large for the above to be well conditioned */
    LAW_BACKGROUND, /* A + B (W^b - 1) / b + K: a power on a constant background, which at b = 0 is the logarithm */
};

enum correction {
    CORRECTION_POWER = 1,    /* W^-omega */
    CORRECTION_SQUARED = 2,  /* W^-2 omega */
    CORRECTION_LOG = 4,      /* ln W / W */
    CORRECTION_INVERSE = 8,  /* 1 / W */
    CORRECTION_FURTHER = 16, /* W^-further */
};

struct ansatz {
    enum law law;
    unsigned corrections; /* a set of enum correction */
    double omega, shift;  /* fixed, not fitted */
    bool law_is_shifted;  /* W stands for L in the law too */
    double further;       /* fixed too */
};

struct fit_point {
    int size;
    struct estimate y;
    double slope; /* of y with temperature */
};

struct fit {
    /* Set by the caller: */
    struct ansatz ansatz;
    bool free_temperature;                   /* adds a last parameter dT, and fits y + slope dT */
    bool free_omega;                         /* a fit of several observables has found the ansatz's omega */
    int point_count, first;                  /* points before `first` are too small, and are left out */
    struct fit_point points[FIT_MAX_POINTS]; /* by rising size */
    enum boundary boundary;                  /* of the points, where the analysis has both */
    /* Found: the law's parameters as written above (but A, b, B for LAW_BACKGROUND), then the corrections'. Their
     * errors are those of the points alone, but in a fit of several observables the jackknife's. */
    int parameter_count, dof;
    struct estimate parameters[FIT_MAX_PARAMETERS];
    double chi2, q; /* Q is the chance of a larger chi^2; NaN if dof is 0 */
};

/* The place of b, or of B in LAW_LOG. */
enum { FIT_LEADING = 1 };

/* The derivative of each parameter by each point's y, which carries the jackknife through the fit. */
struct fit_gains {
    double of[FIT_MAX_PARAMETERS][FIT_MAX_POINTS];
};

/* What several fits together say of a quantity: error^2 = stat^2 + sys^2. What cannot be estimated is NaN. */
struct fit_result {
    double value, error, stat, sys;
};
#define NO_FIT_RESULT ((struct fit_result){NAN, NAN, NAN, NAN})

static inline struct estimate fit_result_total(struct fit_result result)
{
    return (struct estimate){result.value, result.error};
}

/* False if there are too few points, one has no error, or they do not fix the parameters. `gains` may be NULL. */
bool fit_solve(struct fit *fit, struct fit_gains *gains);

double fit_evaluate(const struct fit *fit, double size);

/* The value of the ansatz with the parameters `p`, and its derivatives by all of them. */
double ansatz_evaluate(struct ansatz ansatz, const double *p, double size, double *gradient);

/* The factor of each parameter, for an ansatz that is linear in them: LAW_CONSTANT, LAW_LOG, or the logarithm of
 * LAW_POWER_EXP with ln a for a. Returns their number. */
int ansatz_linear_terms(struct ansatz ansatz, double size, double terms[FIT_MAX_PARAMETERS]);

/* In ASCII, such as "a L^b (1 + c/L)". */
struct ansatz_text {
    char text[160];
};
struct ansatz_text ansatz_text(struct ansatz ansatz);

#endif
