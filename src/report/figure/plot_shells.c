/* The four shells of windings closing in on g. */
#include "report/figure/plots.h"
#include "report/table/table.h"

enum { SHELLS = OBS_G_WIND4 - OBS_G_WIND1 + 1 };

/* The axis is L to minus this. Against L^-2, all large sizes would crowd at 0. */
static double power_of(const struct fit *fit)
{
    return fmin(fit->ansatz.omega, 1);
}

static void add_points(struct figure *figure, const struct fit *fit, int shell, int first, int end)
{
    figure_block(figure, "shell %d, %s: x g g_err L", shell + 1, first < fit->first ? "too small" : "fitted");
    for (const struct fit_point *point = fit->points + first; point < fit->points + end; point++)
        FIGURE_ROW(figure, pow(point->size, -power_of(fit)), point->y.value, point->y.error, point->size);
}

static void add_shell(struct figure *figure, const struct fit *fit, int shell)
{
    const struct series_style style = series_style(shell, SHELLS);
    const double power = power_of(fit), widest = pow(fit->points[fit->first].size, -power);
    figure_block(figure, "shell %d, %s: x g", shell + 1, ansatz_text(fit->ansatz).text);
    for (int step = 0; step <= LINE_STEPS; step++) {
        const double x = widest * fmax(step, 1e-6) / LINE_STEPS;
        FIGURE_ROW(figure, x, fit_evaluate(fit, pow(x, -1 / power)));
    }
    figure_plot(figure, "with lines %s notitle", fit_style(fit->q, style.line).text);
    add_points(figure, fit, shell, 0, fit->first);
    figure_plot(figure, "using 1:2:3 " POINTS "pt 6 %s notitle", style.line);
    add_points(figure, fit, shell, fit->first, fit->point_count);
    figure_plot(figure, "using 1:2:3 " POINTS "%s title 'shell %d'", style.points, shell + 1);
}

/* The shells stand a little apart, so that each can be seen. */
static void add_residuals(struct figure *figure, const struct fit *fit, int shell)
{
    figure_block(figure, "residuals of shell %d: L (g-fit)/g_err 1", shell + 1);
    for (const struct fit_point *point = fit->points + fit->first; point < fit->points + fit->point_count; point++)
        FIGURE_ROW(figure, point->size, (point->y.value - fit_evaluate(fit, point->size)) / point->y.error, 1);
    figure_plot(figure, "using ($1*%g):2:3 " POINTS "%s title 'shell %d'", 1 + 0.035 * (shell - 1.5),
                series_style(shell, SHELLS).points, shell + 1);
}

void plot_shells(struct gallery *gallery, const struct model_analysis *model)
{
    const struct scaling_fit *inner = analysis_shell_fit(model, 0);
    struct figure *figure = inner ? figure_begin(gallery, model, "shells", LAYOUT_PAIR) : NULL;
    if (!figure) return;
    const struct fit *fit = &inner->fit;
    const bool is_joint = !isnan(model->g_joint.value);
    const struct estimate g = fit_result_total(is_joint ? model->g_joint : model->g_wind);
    const double widest = pow(fit->points[0].size, -power_of(fit));
    char axis[48];
    (void)snprintf(axis, sizeof axis, ITALIC("L") "^{−%.3g}", power_of(fit));
    figure_caption(
        figure,
        "The coupling from each shell of windings at $T$ = %.6g, fitted with $%s$ and one limit $A = g$%s; χ²/dof = "
        "%.3g/%d, "
        "Q = %.2g%s. The exponent $ω$ %s. Open circles are too small for the fit. On the right, each point's "
        "distance from the fit in units of its error.",
        model->of[QUANTITY_TC].value, ansatz_text(fit->ansatz).text,
        is_joint ? ", which the magnetic exponents share" : "", fit->chi2, fit->dof, fit->q, rejection_mark(fit->q),
        model->omega_source == OMEGA_FIT ? "is fitted" : "is assumed");
    figure_verdict(figure, model->coulomb.verdict);
    figure_say(figure, "set multiplot layout 1,2 margins 0.08, 0.87, 0.17, 0.9 spacing 0.08");
    figure_axes(figure, axis, ITALIC("g") " from windings");
    figure_x_range(figure, -0.04 * widest, 1.04 * widest);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    for (int shell = 0; shell < SHELLS; shell++)
        if (analysis_shell_fit(model, shell)) add_shell(figure, &analysis_shell_fit(model, shell)->fit, shell);
    figure_block(figure, "the limit: 0 g g_err");
    FIGURE_ROW(figure, 0, g.value, g.error);
    figure_plot(figure, POINTS "pt 5 " RED " title '%s'", estimate_text(g).text);
    figure_say(figure, "unset key; unset label; set xzeroaxis dt 2 " GREY "; set yrange [*<-3:3<*]");
    figure_log_axis(figure, 'x', fit->points[fit->first].size, fit->points[fit->point_count - 1].size);
    figure_axes(figure, SIZE_LABEL, "Δ / σ");
    for (int shell = 0; shell < SHELLS; shell++)
        if (analysis_shell_fit(model, shell)) add_residuals(figure, &analysis_shell_fit(model, shell)->fit, shell);
}
