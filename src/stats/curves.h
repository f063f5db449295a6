/* Every observable of one model and size against temperature: a dataset, reweighted to nodes so close together that
 * cubic interpolation between them is far more precise than the data. Much smaller than the dataset, and quick to
 * evaluate. */
#ifndef TERRACE_STATS_CURVES_H
#define TERRACE_STATS_CURVES_H

#include "stats/reweight.h"

struct curves {
    struct model model;
    int simulated_count, node_count;
    double *simulated;        /* the temperatures that have samples, rising */
    struct reweighted *nodes; /* by rising temperature */
    double lowest, highest;   /* covered temperatures, perhaps with gaps between; NaN if there are none */
};

struct curve_point {
    struct estimate estimate;
    double slope;                 /* with temperature */
    double shift[DATASET_SLICES]; /* as in struct reweighted */
};

/* An empty dataset gives curves that cover nothing. Free them whether this fails or not. */
MUST_CHECK bool curves_create(struct curves *curves, const struct dataset *dataset, struct error *error);
void curves_free(struct curves *curves);

bool curves_cover(const struct curves *curves, double temperature);

/* Whether the model has the observable, and all runs that count at this covered temperature have recorded it. */
bool curves_have(const struct curves *curves, enum observable observable, double temperature);

/* The graver of the verdicts at the nodes on either side, or VERDICT_NO_OVERLAP. */
struct traced_verdict curves_verdict(const struct curves *curves, double temperature);

/* Both give NaN where the temperature is not covered. */
struct estimate curves_at(const struct curves *curves, enum observable observable, double temperature);
struct curve_point curves_point(const struct curves *curves, enum observable observable, double temperature);

#endif
