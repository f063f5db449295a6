#include "report/figure/gallery.h"

#include "report/figure/plots.h"

static void plot_method(struct gallery *gallery, const struct model_analysis *model)
{
    const unsigned figures = model->method->figures;
    if (figures & FIGURE_CROSSINGS) {
        plot_binder(gallery, model);
        plot_crossings(gallery, model);
    }
    if (figures & FIGURE_FITS) {
        for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
            if (!quantity_is_temperature(q)) plot_fit(gallery, model, q);
        plot_collapse(gallery, model);
        plot_effective(gallery, model);
        plot_curves(gallery, model, OBS_HBAR);
    }
    if (figures & FIGURE_ROUGHNESS) {
        plot_roughness(gallery, model);
        plot_curves(gallery, model, OBS_HSQ);
    }
}

/* plot_curves draws nothing of an observable that no size has. */
void gallery_fill(struct gallery *gallery, const struct analysis *analysis, struct warnings *troubles)
{
    plot_fugacity(gallery, analysis);
    plot_couplings(gallery, analysis);
    plot_drift(gallery, analysis);
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        plot_surface(gallery, m, troubles);
        plot_method(gallery, m);
        for (enum observable o = 0; o < OBS_COUNT; o++)
            if (OBSERVABLES[o].visibility == PLOTTED) plot_curves(gallery, m, o);
        plot_histograms(gallery, m, troubles);
        plot_traffic(gallery, m);
        plot_traces(gallery, m, troubles);
    }
}
