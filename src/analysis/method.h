/* A method of analysis. Each is a file in methods/, and a row of the table in analysis.c. */
#ifndef TERRACE_ANALYSIS_METHOD_H
#define TERRACE_ANALYSIS_METHOD_H

#include "analysis/model_analysis.h"

/* The figures that the report draws for a method, besides those that every model gets. */
enum method_figure {
    FIGURE_CROSSINGS = 1,
    FIGURE_FITS = 2,
    FIGURE_ROUGHNESS = 4,
    FIGURE_SHELLS = 8,
    FIGURE_LOGARITHM = 64
};

struct method {
    const char *name; /* in the column `method` */
    /* It is tried if there are runs with each of these, and its functions see only those runs. One that asks for both
     * can turn to either with analysis_select, and finds the boundary of a size in its curves' model. */
    unsigned boundaries;
    bool (*serves)(const struct model_analysis *model);
    /* What the data lack, as a clause, or NULL. `model` holds the answer so far. A method may have no such function. */
    const char *(*obstacle)(const struct model_analysis *model);
    /* Fills in the answer, and `fits` with its jackknife, for a model that has a size. Both start blank; `earlier` has
     * the answer of the method before. False if memory runs out. */
    bool (*fit)(struct model_analysis *model, const struct model_analysis *earlier, struct resampled_fits *fits);
    /* If its answer stands: sets the verdicts, and advises. */
    void (*diagnose)(struct model_analysis *model);
    unsigned figures; /* a set of enum method_figure */
    /* If not NULL: where this method fits nothing and the one before it did, that one's answer stays, with this
     * warning. */
    const char *gives_way;
};

extern const struct method curves_only_method, plain_method, bulk_method, height_slope_method;
extern const struct method roughening_method, torus_method, both_method;

#endif
