/* What the report draws. Each call adds to the gallery those of its figures that the data can carry. */
#ifndef TERRACE_REPORT_FIGURE_PLOTS_H
#define TERRACE_REPORT_FIGURE_PLOTS_H

#include "report/figure/figure.h"

/* A model with the outlines of those of its runs that the analysis took. */
struct subject {
    const struct model_analysis *model;
    const struct result *runs;
    int run_count;
};

/* The place of a run's size among the model's, or -1 if the analysis has left it out. */
int subject_place(const struct subject *subject, const struct result *run);

/* The run of the largest size that has gone furthest, or NULL if none has begun to measure. */
const struct result *subject_largest_run(const struct subject *subject);

/* Against temperature: the Binder cumulant and other observables, and the data collapse. */
void plot_binder(struct gallery *gallery, const struct model_analysis *model);
void plot_curves(struct gallery *gallery, const struct model_analysis *model, enum observable observable);
void plot_collapse(struct gallery *gallery, const struct model_analysis *model);

/* Against size. */
void plot_crossings(struct gallery *gallery, const struct model_analysis *model);
void plot_fit(struct gallery *gallery, const struct model_analysis *model, enum quantity quantity);
void plot_effective(struct gallery *gallery, const struct model_analysis *model);
void plot_roughness(struct gallery *gallery, const struct model_analysis *model);

/* All models together. */
void plot_fugacity(struct gallery *gallery, const struct analysis *analysis);
void plot_couplings(struct gallery *gallery, const struct analysis *analysis);
void plot_drift(struct gallery *gallery, const struct analysis *analysis);

/* From single runs. Those that read a file again add to `troubles` if they cannot. */
void plot_surface(struct gallery *gallery, const struct subject *subject, struct warnings *troubles);
void plot_histograms(struct gallery *gallery, const struct subject *subject, struct warnings *troubles);
void plot_traces(struct gallery *gallery, const struct subject *subject, struct warnings *troubles);
void plot_traffic(struct gallery *gallery, const struct subject *subject);

/* All of them, in the order of the page. `runs` are those that the analysis was given. */
void plot_all(struct gallery *gallery, const struct analysis *analysis, const struct result *runs, int run_count,
              struct warnings *troubles);

#endif
