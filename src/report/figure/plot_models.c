/* The Coulomb gas of each model, side by side. */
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
    figure_caption(figure,
                   "The Coulomb-gas coupling from the magnetic exponents, from the thermal ones a little to the "
                   "right, and from the windings on a torus a little to the left. If a Coulomb gas describes "
                   "the model, they are the same.");
    figure_block(figure, "windings, with %g for infinity: eps1 g g_err", axis.infinity);
    for (const struct model_analysis *m = first; m < end; m++) add_fit_result(figure, axis, m, m->g_wind);
    figure_plot(figure, "using ($1 - %g):2:3 " POINTS "pt 8 ps 0.9 lc 'black' title 'windings'", axis.step / 10);
    figure_block(figure, "thermal, with %g for infinity: eps1 g g_err", axis.infinity);
    for (const struct model_analysis *m = first; m < end; m++) add_fit_result(figure, axis, m, m->coulomb.g_thermal);
    figure_plot(figure, "using ($1 + %g):2:3 " POINTS "pt 5 ps 0.7 " RED " title 'thermal'", axis.step / 10);
    figure_block(figure, "magnetic, with %g for infinity: eps1 g g_err", axis.infinity);
    for (const struct model_analysis *m = first; m < end; m++) add_fit_result(figure, axis, m, m->coulomb.g_magnetic);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'magnetic'");
}

void plot_omega(struct gallery *gallery, const struct analysis *analysis)
{
    const struct model_analysis *first = analysis->models, *end = first + analysis->model_count;
    double least = INFINITY, most = 0;
    enum verdict verdict = VERDICT_OK;
    for (const struct model_analysis *m = first; m < end; m++) {
        if (m->omega_source != OMEGA_FIT) continue;
        least = fmin(least, m->coulomb.g.value - 0.05);
        most = fmax(most, m->coulomb.g.value + 0.05);
        verdict = verdict_worse(verdict, m->coulomb.verdict);
    }
    struct figure *figure = least < most ? figure_begin(gallery, NULL, "omega", LAYOUT_KEY_ABOVE) : NULL;
    if (!figure) return;
    figure_verdict(figure, verdict);
    figure_caption(figure, "The exponent $ω$ of the leading correction to scaling against the coupling, for each model "
                           "whose data fix it. The line is that of touching loops, $ω = g/2 − (g − 4)^2/8g − 2$.");
    figure_axes(figure, "coupling " ITALIC("g"), "ω");
    figure_x_range(figure, least, most);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    figure_block(figure, "the formula: g omega");
    for (int i = 0; i <= LINE_STEPS; i++) {
        const double g = least + (most - least) * i / LINE_STEPS;
        FIGURE_ROW(figure, g, coulomb_omega(g));
    }
    figure_plot(figure, "with lines lw 2 " GREY " title 'formula'");
    figure_block(figure, "fitted: g omega omega_err");
    for (const struct model_analysis *m = first; m < end; m++)
        if (m->omega_source == OMEGA_FIT) FIGURE_ROW(figure, m->coulomb.g.value, m->omega.value, m->omega.error);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'fitted'");
}
