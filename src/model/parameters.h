/* The table of a model's parameters. Whatever compares, names, labels, stores or matches models loops over its rows, so
 * that none of these can forget a parameter and pool different models. docs/development.md has the recipe for a new
 * one. */
#ifndef TERRACE_MODEL_PARAMETERS_H
#define TERRACE_MODEL_PARAMETERS_H

#include <stddef.h>

#include "base/number.h"
#include "model/model.h"

/* The type of the field: double, bool, or an enum that numbers the words. */
enum parameter_type { PARAMETER_REAL, PARAMETER_FLAG, PARAMETER_CHOICE };

/* Released columns keep their places, so a table shows the parameters in three groups. New ones come last. */
enum column_group { COLUMNS_NEWEST, COLUMNS_LEADING, COLUMNS_OF_FORMAT_1, COLUMNS_OF_FORMAT_2 };

/* What counts in the search for the most alike model, by rising importance. */
enum likeness { LIKENESS_OF_NUMBERS, LIKENESS_OF_EPS1, LIKENESS_OF_KIND, LIKENESSES };

struct parameter {
    const char *name; /* of its key in the group "model", its column, and its attribute in a file */
    enum parameter_type type;
    enum column_group columns;
    size_t offset;                 /* in struct model */
    double standard;               /* its default, at which names and labels leave it out */
    const char *symbol, *latex;    /* of a real parameter, if it has any */
    const char *tag;               /* comes before a real value in a name */
    const char *noun;              /* follows the word of a choice in a label */
    const char *(*word)(int);      /* of a choice: from 0 on, and then NULL */
    int precedence;                /* models are sorted by the highest first; equal ones go by their rows */
    enum likeness likeness;        /* where its difference counts */
    unsigned needs;                /* the traits (family.h) of the models that leave a choice of it */
    bool has_no_default;           /* so names and labels always show it */
    bool zero_is_standard;         /* so that every variant is off in a zeroed model */
    bool is_left_out_of_run_names; /* as released */
};

extern const struct parameter PARAMETERS[];
extern const int PARAMETER_COUNT;

/* NOLINTBEGIN(bugprone-macro-parentheses): `row` is declared here */
#define FOR_EACH_PARAMETER(row)                                                                                        \
    for (const struct parameter *row = PARAMETERS; row < PARAMETERS + PARAMETER_COUNT; row++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Otherwise the model fixes it or has no use for it, and names and labels leave it out. */
bool model_has_parameter(const struct model *model, const struct parameter *parameter);

/* A flag is 0 or 1, and a choice the number of its word. As text they are 0.5, inf, true or linear. A real
 * parameter that the model does not have is NaN. */
double parameter_value(const struct parameter *parameter, const struct model *model);
struct number_text parameter_text(const struct parameter *parameter, const struct model *model);

/* The order of models in tables, as with strcmp. The size is no parameter, and does not count. */
int model_compare(const struct model *a, const struct model *b);

static inline bool model_same_physics(const struct model *a, const struct model *b)
{
    return model_compare(a, b) == 0;
}

/* How far apart two models are, by enum likeness. */
void model_distances(const struct model *a, const struct model *b, double distances[LIKENESSES]);

struct model_text {
    char text[256];
};

/* For people: "eps1 = 0, tau = 3, quadratic steps". */
struct model_text model_label(const struct model *model);

/* The same in symbols: "ε₁ = ∞, τ = 3, quadratic steps". */
struct model_text model_symbols(const struct model *model);

/* For files: "eps0_tau3_quadratic". Different models have different names. */
struct model_text model_name(const struct model *model);

/* The start of a run's name, such as "eps0_n0.5" or "bcsos". */
struct model_text model_run_name(const struct model *model);

#endif
