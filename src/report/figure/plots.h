/* What the report draws. Each call adds to the gallery those of its figures that the data can carry. */
#ifndef TERRACE_REPORT_FIGURE_PLOTS_H
#define TERRACE_REPORT_FIGURE_PLOTS_H

#include "report/figure/figure.h"

/* Against temperature: an observable close to where the large sizes cross, or over all of the ladders; and the data
 * collapse. */
void plot_close_up(struct gallery *gallery, const struct model_analysis *model, enum observable observable);
void plot_curves(struct gallery *gallery, const struct model_analysis *model, enum observable observable);
void plot_collapse(struct gallery *gallery, const struct model_analysis *model);

/* Against size. */
void plot_crossings(struct gallery *gallery, const struct model_analysis *model);
void plot_fit(struct gallery *gallery, const struct model_analysis *model, enum quantity quantity);
void plot_shells(struct gallery *gallery, const struct model_analysis *model);
void plot_effective(struct gallery *gallery, const struct model_analysis *model);
void plot_roughness(struct gallery *gallery, const struct model_analysis *model);
void plot_logarithm(struct gallery *gallery, const struct model_analysis *model);
void plot_peaks(struct gallery *gallery, const struct model_analysis *model);

/* All models together. */
void plot_substrate_scans(struct gallery *gallery, const struct analysis *analysis);
void plot_fugacity(struct gallery *gallery, const struct analysis *analysis);
void plot_couplings(struct gallery *gallery, const struct analysis *analysis);
void plot_omega(struct gallery *gallery, const struct analysis *analysis);
void plot_drifts(struct gallery *gallery, const struct analysis *analysis);

/* From single runs. Those that read a file again add to `troubles` if they cannot. */
void plot_surface(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles);
void plot_histograms(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles);
void plot_traces(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles);
void plot_traffic(struct gallery *gallery, const struct model_analysis *model);

#endif
