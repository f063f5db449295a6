/* Figures that set the models side by side. */
#include <string.h>

#include "analysis/coulomb.h"
#include "analysis/own_study.h"
#include "analysis/published.h"
#include "report/figure/plots.h"

/* An axis of eps1, with a place for infinity beyond the last finite value. */
struct eps1_axis {
    double last, step, infinity;
};

/* The conjecture is about the paper's model alone. */
static bool is_on_axis(const struct model_analysis *model)
{
    return !isnan(model->coulomb.g.value) && !isnan(model->coulomb.eps1_conj);
}

static void add_conjecture(struct figure *figure, struct eps1_axis axis, double (*conjecture)(double))
{
    figure_block(figure, "the conjecture: eps1 y");
    for (int i = 0; i <= LINE_STEPS; i++) {
        const double eps1 = -2 + (axis.last + 2) * i / LINE_STEPS;
        FIGURE_ROW(figure, eps1, conjecture(eps1));
    }
    figure_gap(figure);
    for (int side = -1; side <= 1; side += 2)
        FIGURE_ROW(figure, axis.infinity + side * axis.step / 3, conjecture(INFINITY));
    figure_plot(figure, "with lines lw 2 " GREY " title 'conjecture'");
}

/* Draws the conjectured curve. NULL if no model belongs on the axis. */
static struct figure *begin_against_eps1(struct gallery *gallery, const struct analysis *analysis, const char *kind,
                                         const char *label, double (*conjecture)(double), struct eps1_axis *axis)
{
    double last = NAN;
    enum verdict verdict = VERDICT_OK;
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++) {
        if (!is_on_axis(m)) continue;
        last = fmax(fmax(last, 4), isinf(m->coulomb.eps1_conj) ? 0 : ceil(m->coulomb.eps1_conj));
        verdict = verdict_worse(verdict, m->coulomb.verdict);
    }
    for (const struct own_result *own = OWN_STUDY; !isnan(last) && !isnan(own->eps1); own++)
        if (isfinite(own->eps1)) last = fmax(last, ceil(own->eps1));
    const double step = ceil(last / 6);
    *axis = (struct eps1_axis){last, step, last + 1.5 * step};
    struct figure *figure = isnan(last) ? NULL : figure_begin(gallery, NULL, kind, LAYOUT_KEY_ABOVE);
    if (!figure) return NULL;
    figure_verdict(figure, verdict);
    figure_say(figure, "set xrange [-2:%g]; set xtics -2, %g, %g; set xtics add ('∞' %g)", axis->infinity + step / 2,
               step, last, axis->infinity);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    figure_axes(figure, "ε_1", label);
    add_conjecture(figure, *axis, conjecture);
    return figure;
}

static void add_fit_result(struct figure *figure, struct eps1_axis axis, const struct model_analysis *model,
                           struct fit_result y)
{
    if (is_on_axis(model)) FIGURE_ROW(figure, fmin(model->coulomb.eps1_conj, axis.infinity), y.value, y.error);
}

void plot_fugacity(struct gallery *gallery, const struct analysis *analysis)
{
    struct eps1_axis axis;
    struct figure *figure = begin_against_eps1(gallery, analysis, "fugacity", "loop fugacity " ITALIC("n"),
                                               coulomb_conjectured_fugacity, &axis);
    if (!figure) return;
    figure_caption(figure,
                   "The loop fugacity $n = -2 cos(πg/4)$ against $ε_1$, scaled to $τ = 2$. The squares are "
                   "the paper's values, and the diamonds those of terrace's own study, which come with the program "
                   "(`docs/results.tsv`) and are not from these runs. "
                   "The line is the paper's conjecture, $n = (tanh[(ε_1 + 2)/2π] + 1)/2$.");
    figure_block(figure, "terrace's own study, with %g for infinity: eps1 n n_err", axis.infinity);
    for (const struct own_result *own = OWN_STUDY; !isnan(own->eps1); own++)
        FIGURE_ROW(figure, fmin(own->eps1, axis.infinity), own->n.value, own->n.error);
    figure_plot(figure, POINTS "pt 12 ps 0.9 lc 'black' title \"terrace's own study\"");
    figure_block(figure, "published, with %g for infinity: eps1 n n_err", axis.infinity);
    for (int row = 0; row < PUBLISHED_ROWS; row++) {
        const struct published paper = published_row(row);
        FIGURE_ROW(figure, fmin(paper.eps1, axis.infinity), paper.n.value, paper.n.error);
    }
    figure_plot(figure, POINTS "pt 5 ps 0.7 " RED " title 'published'");
    figure_block(figure, "these runs, with %g for infinity: eps1 n n_err", axis.infinity);
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++)
        add_fit_result(figure, axis, m, m->coulomb.n);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'these runs'");
}

void plot_couplings(struct gallery *gallery, const struct analysis *analysis)
{
    const struct model_analysis *first = analysis->models, *end = first + analysis->model_count;
    struct eps1_axis axis;
    struct figure *figure = begin_against_eps1(gallery, analysis, "couplings", "coupling " ITALIC("g"),
                                               coulomb_conjectured_coupling, &axis);
    if (!figure) return;
    figure_caption(figure, "The Coulomb-gas coupling from the magnetic exponents and, moved a little to the right, "
                           "from the thermal ones. If a Coulomb gas describes the model, they are the same.");
    figure_block(figure, "thermal, with %g for infinity: eps1 g g_err", axis.infinity);
    for (const struct model_analysis *m = first; m < end; m++) add_fit_result(figure, axis, m, m->coulomb.g_thermal);
    figure_plot(figure, "using ($1 + %g):2:3 " POINTS "pt 5 ps 0.7 " RED " title 'thermal'", axis.step / 10);
    figure_block(figure, "magnetic, with %g for infinity: eps1 g g_err", axis.infinity);
    for (const struct model_analysis *m = first; m < end; m++) add_fit_result(figure, axis, m, m->coulomb.g_magnetic);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'magnetic'");
}

static double middle_size(const struct effective *pair)
{
    return sqrt((double)pair->small * pair->large);
}

static void add_drift(struct figure *figure, const struct model_analysis *model, struct series_style style,
                      double limit_place)
{
    const struct fit_result result = model->of[QUANTITY_BETA_NU];
    figure_block(figure, "%s: L beta_nu beta_nu_err", model_label(&model->model).text);
    for (const struct effective *e = model->effectives; e < model->effectives + model->effective_count; e++)
        FIGURE_ROW(figure, middle_size(e), e->of[QUANTITY_BETA_NU].value, e->of[QUANTITY_BETA_NU].error);
    figure_gap(figure);
    FIGURE_ROW(figure, limit_place, result.value, result.error);
    figure_plot(figure, "with yerrorlines lw 1.2 %s title '%s'", style.points, model_markup(&model->model).text);
}

void plot_drift(struct gallery *gallery, const struct analysis *analysis)
{
    const struct model_analysis *first = analysis->models, *end = first + analysis->model_count;
    double least = INFINITY, most = 0;
    int count = 0;
    enum layout layout = LAYOUT_KEY_RIGHT;
    enum verdict verdict = VERDICT_OK;
    for (const struct model_analysis *m = first; m < end; m++) {
        if (m->effective_count == 0) continue;
        count++;
        if (strlen(model_label(&m->model).text) > strlen("eps1 = -0.5")) layout = LAYOUT_LONG_KEY;
        verdict = verdict_worse(verdict, verdict_worse(verdict_of_effectives(m), m->verdicts[QUANTITY_BETA_NU]));
        least = fmin(least, middle_size(m->effectives));
        most = fmax(most, middle_size(&m->effectives[m->effective_count - 1]));
    }
    struct figure *figure = count < 2 ? NULL : figure_begin(gallery, NULL, "drift", layout);
    if (!figure) return;
    figure_verdict(figure, verdict);
    const struct model ising = {.eps1 = INFINITY, .tau = 2};
    const double limit_place = most * pow(fmax(most / least, 2), 0.2);
    figure_caption(figure, "The effective $β/ν$ of each pair of sizes, at their geometric mean, and on the right the "
                           "fitted value. Models of one universality class would draw together.");
    figure_axes(figure, SIZE_LABEL, "effective β/ν");
    figure_log_axis(figure, 'x', least, limit_place);
    figure_say(figure, "set label 2 'fit' at first %g, graph 1.04 center; set key invert", limit_place);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    int place = 0;
    for (const struct model_analysis *m = first; m < end; m++) {
        if (m->effective_count == 0) continue;
        if (series_is_shown(place, count)) add_drift(figure, m, series_style(place, count), limit_place);
        place++;
    }
    figure_level(figure, "Ising", published_exact(&ising).of[QUANTITY_BETA_NU].value, least, limit_place);
}
