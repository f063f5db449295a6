#include "report/figure/plots.h"

#include "analysis/gather.h"

int subject_place(const struct subject *subject, const struct result *run)
{
    for (int place = 0; place < subject->model->size_count; place++)
        if (subject->model->sizes[place].model.size == run->model.size) return place;
    return -1;
}

const struct result *subject_largest_run(const struct subject *subject)
{
    const struct result *best = NULL;
    for (const struct result *run = subject->runs; run < subject->runs + subject->run_count; run++) {
        if (run->progress.rounds == 0 || subject_place(subject, run) < 0) continue;
        if (!best || run->model.size > best->model.size || run->progress.rounds > best->progress.rounds) best = run;
    }
    return best;
}

static void plot_scaling(struct gallery *gallery, const struct model_analysis *model)
{
    plot_binder(gallery, model);
    plot_crossings(gallery, model);
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (!quantity_is_temperature(q)) plot_fit(gallery, model, q);
    plot_collapse(gallery, model);
    plot_effective(gallery, model);
    plot_curves(gallery, model, OBS_HBAR);
}

static bool is_recorded(const struct model_analysis *model, enum observable observable)
{
    for (const struct curves *curves = model->sizes; curves < model->sizes + model->size_count; curves++)
        if (!isnan(curves_at(curves, observable, curves->lowest).value)) return true;
    return false;
}

static void plot_subject(struct gallery *gallery, const struct subject *subject, struct warnings *troubles)
{
    const struct model_analysis *model = subject->model;
    plot_surface(gallery, subject, troubles);
    if (model->model.corrals) {
        plot_roughness(gallery, model);
        plot_curves(gallery, model, OBS_HSQ);
    } else {
        plot_scaling(gallery, model);
    }
    for (enum observable o = 0; o < OBS_COUNT; o++)
        if (OBSERVABLES[o].visibility == PLOTTED && is_recorded(model, o)) plot_curves(gallery, model, o);
    plot_histograms(gallery, subject, troubles);
    plot_traffic(gallery, subject);
    plot_traces(gallery, subject, troubles);
}

void plot_all(struct gallery *gallery, const struct analysis *analysis, const struct result *runs, int run_count,
              struct warnings *troubles)
{
    plot_fugacity(gallery, analysis);
    plot_couplings(gallery, analysis);
    plot_drift(gallery, analysis);
    for (int i = 0; i < analysis->model_count; i++) {
        const struct subject subject = {&analysis->models[i], runs, runs_of_first_model(runs, run_count)};
        plot_subject(gallery, &subject, troubles);
        runs += subject.run_count;
        run_count -= subject.run_count;
    }
}
