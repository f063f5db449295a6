#include "report/figure/gallery.h"

#include <stdlib.h>

#include "model/family.h"
#include "report/figure/plots.h"

static void plot_method(struct gallery *gallery, const struct model_analysis *model)
{
    const unsigned figures = model->method->figures;
    if (figures & FIGURE_FITS && model->boundaries == IN_FRAME) plot_close_up(gallery, model, OBS_BINDER);
    if (figures & FIGURE_CROSSINGS) plot_crossings(gallery, model);
    if (figures & FIGURE_SHELLS) plot_shells(gallery, model);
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
    if (figures & FIGURE_LOGARITHM) plot_logarithm(gallery, model);
}

/* Of the runs with one boundary. plot_curves draws nothing of an observable that no size has. */
static void plot_runs(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles)
{
    for (enum observable o = 0; o < OBS_COUNT; o++)
        if (OBSERVABLES[o].visibility == PLOTTED)
            (o == model->crossings.observable ? plot_close_up : plot_curves)(gallery, model, o);
    if (model->boundaries == ON_TORUS && model_family(&model->model)->transition == TRANSITION_ROUGHENING)
        plot_curves(gallery, model, OBS_WIDTH2);
    plot_histograms(gallery, model, troubles);
    plot_traffic(gallery, model);
    plot_traces(gallery, model, troubles);
}

/* The method's figures follow the pictures of the first boundary that it rests on. No curves mix boundaries. */
static void plot_model(struct gallery *gallery, const struct model_analysis *model, bool shows_substrate,
                       struct warnings *troubles)
{
    struct model_analysis *view = malloc(sizeof *view);
    gallery->failed |= !view;
    for (unsigned boundary = IN_FRAME; view && boundary <= ON_TORUS; boundary <<= 1) {
        if (!(analysis_boundaries(model) & boundary)) continue;
        *view = *model;
        analysis_select(view, boundary);
        plot_surface(gallery, view, troubles);
        if (boundary == (model->boundaries & IN_FRAME ? IN_FRAME : ON_TORUS)) plot_method(gallery, view);
        if (shows_substrate && boundary == IN_FRAME) {
            plot_curves(gallery, view, OBS_PHI);
            plot_peaks(gallery, view);
        }
        plot_runs(gallery, view, troubles);
    }
    for (struct figure *figure = gallery->first; view && figure; figure = figure->next)
        if (figure->model == view) figure->model = model;
    free(view);
}

void gallery_fill(struct gallery *gallery, const struct analysis *analysis, struct warnings *troubles)
{
    bool any_substrate = false;
    for (int i = 0; i < analysis->model_count; i++) any_substrate |= analysis->models[i].model.substrate != 0;
    plot_substrate_scans(gallery, analysis);
    plot_fugacity(gallery, analysis);
    plot_couplings(gallery, analysis);
    plot_omega(gallery, analysis);
    plot_drifts(gallery, analysis);
    for (int i = 0; i < analysis->model_count; i++) plot_model(gallery, &analysis->models[i], any_substrate, troubles);
}
