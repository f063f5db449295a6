/* How an estimate drifts with the size, for all models together. Those of one universality class would draw together.
 */
#include <string.h>

#include "analysis/published.h"
#include "report/figure/plots.h"

/* Of one model, by rising size. */
struct drift {
    int count;
    struct drift_point {
        double size;
        struct estimate y;
    } points[FIT_MAX_POINTS];
    struct fit_result limit;
    enum verdict verdict;
};

struct drift_figure {
    const char *kind, *column, *label, *caption;
    struct drift (*of)(const struct model_analysis *model);
    double ising;
};

static struct drift drift_of_exponent(const struct model_analysis *model)
{
    struct drift drift = {.limit = model->of[QUANTITY_BETA_NU],
                          .verdict = verdict_worse(verdict_of_effectives(model), model->verdicts[QUANTITY_BETA_NU])};
    for (const struct effective *e = model->effectives; e < model->effectives + model->effective_count; e++)
        drift.points[drift.count++] = (struct drift_point){sqrt((double)e->small * e->large), e->of[QUANTITY_BETA_NU]};
    return drift;
}

static struct drift drift_of_windings(const struct model_analysis *model)
{
    struct drift drift = {.limit = model->coulomb.g, .verdict = model->coulomb.verdict};
    const struct scaling_fit *shell = analysis_shell_fit(model, 0);
    for (int i = 0; shell && i < shell->fit.point_count; i++)
        drift.points[drift.count++] = (struct drift_point){shell->fit.points[i].size, shell->fit.points[i].y};
    return drift;
}

static void add_drift(struct figure *figure, const struct drift *drift, double limit_place)
{
    for (const struct drift_point *point = drift->points; point < drift->points + drift->count; point++)
        FIGURE_ROW(figure, point->size, point->y.value, point->y.error);
    figure_gap(figure);
    FIGURE_ROW(figure, limit_place, drift->limit.value, drift->limit.error);
}

static void plot_drift(struct gallery *gallery, const struct analysis *analysis, struct drift_figure shown)
{
    const struct model_analysis *first = analysis->models, *end = first + analysis->model_count;
    double least = INFINITY, most = 0;
    int count = 0;
    enum layout layout = LAYOUT_KEY_RIGHT;
    enum verdict verdict = VERDICT_OK;
    for (const struct model_analysis *m = first; m < end; m++) {
        const struct drift drift = shown.of(m);
        if (drift.count == 0) continue;
        count++;
        if (strlen(model_label(&m->model).text) > strlen("eps1 = -0.5")) layout = LAYOUT_LONG_KEY;
        verdict = verdict_worse(verdict, drift.verdict);
        least = fmin(least, drift.points[0].size);
        most = fmax(most, drift.points[drift.count - 1].size);
    }
    struct figure *figure = count < 2 ? NULL : figure_begin(gallery, NULL, shown.kind, layout);
    if (!figure) return;
    figure_verdict(figure, verdict);
    const double limit_place = most * pow(fmax(most / least, 2), 0.2);
    figure_caption(figure, "%s Models of one universality class would draw together.", shown.caption);
    figure_axes(figure, SIZE_LABEL, shown.label);
    figure_log_axis(figure, 'x', least, limit_place);
    figure_say(figure, "set label 2 'fit' at first %g, graph 1.04 center; set key invert", limit_place);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    int place = 0;
    for (const struct model_analysis *m = first; m < end; m++) {
        const struct drift drift = shown.of(m);
        if (drift.count == 0) continue;
        if (series_is_shown(place, count)) {
            figure_block(figure, "%s: L %s %s_err", model_label(&m->model).text, shown.column, shown.column);
            add_drift(figure, &drift, limit_place);
            figure_plot(figure, "with yerrorlines lw 1.2 %s title '%s'", series_style(place, count).points,
                        model_markup(&m->model).text);
        }
        place++;
    }
    figure_level(figure, "Ising", shown.ising, least, limit_place);
}

void plot_drifts(struct gallery *gallery, const struct analysis *analysis)
{
    const struct published ising = published_exact(&(struct model){.eps1 = INFINITY, .tau = 2});
    const struct drift_figure figures[] = {
        {"drift", "beta_nu", "effective β/ν",
         "The effective $β/ν$ of each pair of sizes, at their geometric mean, and on the right the fitted value.",
         drift_of_exponent, ising.of[QUANTITY_BETA_NU].value},
        {"drift_g_wind1", "g", ITALIC("g") " from windings",
         "The coupling from the first shell of windings at $T_c$, without the error of $T_c$, and on the right the "
         "fitted $g$.",
         drift_of_windings, ising.g.value}};
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) plot_drift(gallery, analysis, figures[i]);
}
