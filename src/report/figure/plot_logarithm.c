/* The couplings from the windings at the roughening temperature, and their logarithmic approach to 4. */
#include "report/figure/plots.h"
#include "report/table/table.h"

/* An infinite size is then at 0, and the leading term is nearly a straight line. */
static double abscissa(double size)
{
    return 1 / log(size);
}

static bool is_fitted(const struct kt_fit *fit, const struct curves *size, int shell)
{
    return shell < fit->form.shells && kt_fit_takes(fit, size) && kt_shell_is_measured(size, shell, fit->temperature);
}

/* At T_R itself. */
static struct estimate coupling_at(const struct kt_fit *fit, const struct curves *size, int shell)
{
    const struct curve_point point = curves_point(size, kt_observable(shell), fit->temperature);
    return (struct estimate){point.estimate.value + point.slope * fit->move.value, point.estimate.error};
}

/* Circles, squares, triangles and diamonds: each filled marker follows its open twin. */
static int marker(int shell, bool filled)
{
    return (const int[KT_MOST_SHELLS]){6, 4, 8, 12}[shell] + filled;
}

static void add_shell(struct figure *figure, const struct model_analysis *model, int shell)
{
    const struct kt_fit *fit = &model->kt.fit;
    const struct series_style style = series_style(shell, KT_MOST_SHELLS);
    figure_block(figure, "shell %d, the fit: 1/ln(L) g", shell + 1);
    for (int step = 0; shell < fit->form.shells && step <= LINE_STEPS; step++) {
        const double size = pow(fit->first_size, (double)LINE_STEPS / step);
        FIGURE_ROW(figure, abscissa(size), step ? kt_fit_evaluate(fit, shell, size) : 4);
    }
    figure_plot(figure, "with lines %s notitle", fit_style(fit->q, style.line).text);
    for (int fitted = 0; fitted < 2; fitted++) {
        figure_block(figure, "shell %d, %s: 1/ln(L) g g_err L", shell + 1, fitted ? "fitted" : "not fitted");
        for (const struct curves *size = model->sizes; size < model->sizes + model->size_count; size++) {
            if (!kt_shell_is_measured(size, shell, fit->temperature) || is_fitted(fit, size, shell) != fitted) continue;
            const struct estimate g = coupling_at(fit, size, shell);
            FIGURE_ROW(figure, abscissa(size->model.size), g.value, g.error, size->model.size);
        }
        char title[32] = "notitle";
        if (fitted == (shell < fit->form.shells)) (void)snprintf(title, sizeof title, "title 'shell %d'", shell + 1);
        figure_plot(figure, "using 1:2:3 " POINTS "pt %d ps 1.2 %s %s", marker(shell, fitted), style.line, title);
    }
}

static double residual(const struct kt_fit *fit, const struct curves *size, int shell)
{
    const struct estimate g = coupling_at(fit, size, shell);
    return is_fitted(fit, size, shell) ? (g.value - kt_fit_evaluate(fit, shell, size->model.size)) / g.error : NAN;
}

static void add_residuals(struct figure *figure, const struct model_analysis *model)
{
    const struct kt_fit *fit = &model->kt.fit;
    const struct curves *end = model->sizes + model->size_count;
    double reach = 2;
    for (int shell = 0; shell < fit->form.shells; shell++)
        for (const struct curves *size = model->sizes; size < end; size++)
            reach = fmax(reach, ceil(fabs(residual(fit, size, shell))));
    figure_say(figure, "unset label; unset key; unset offsets; set format x; set xzeroaxis dt 2 " GREY);
    figure_say(figure, "set tmargin at screen 0.32; set bmargin at screen 0.16");
    figure_say(figure, "set yrange [%g:%g]; set ytics %g", -reach - 1.2, reach + 1.2, reach);
    figure_axes(figure, "1 / ln " ITALIC("L"), "Δ / σ");
    for (int shell = 0; shell < fit->form.shells; shell++) {
        figure_block(figure, "shell %d, residuals: 1/ln(L) (g-fit)/g_err 1", shell + 1);
        for (const struct curves *size = model->sizes; size < end; size++)
            FIGURE_ROW(figure, abscissa(size->model.size), residual(fit, size, shell), 1);
        figure_plot(figure, "using ($1 + %g):2:3 " POINTS "pt %d ps 0.7 %s", 0.004 * shell - 0.002, marker(shell, true),
                    series_style(shell, KT_MOST_SHELLS).line);
    }
}

void plot_logarithm(struct gallery *gallery, const struct model_analysis *model)
{
    const struct kt_fit *fit = &model->kt.fit;
    if (!analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_CHOSEN)) return;
    struct figure *figure = figure_begin(gallery, model, "logarithm", LAYOUT_KEY_RIGHT);
    if (!figure) return;
    const struct estimate_text result = estimate_text(fit_result_total(model->kt.temperature));
    figure_caption(
        figure,
        "The coupling $g$ from each shell of windings at $T_R$ = %s, for sizes from %d to %d, fitted with $%s$; "
        "χ²/dof = %.3g/%d, Q = %.2g%s. Open points are not fitted. Below, each point's distance from the fit "
        "in units of its error.",
        result.text, fit->first_size, fit->last_size, kt_form_text(fit->form).text, fit->chi2, fit->dof, fit->q,
        rejection_mark(fit->q));
    figure_verdict(figure, model->verdict);
    const struct curves *first = model->sizes;
    while (!kt_shell_is_measured(first, 0, fit->temperature)) first++;
    const double widest = 1.05 * abscissa(first->model.size);
    figure_x_range(figure, 0, widest);
    figure_axes(figure, "", ITALIC("g") " at " ITALIC("T") "_R");
    figure_say(figure, "set label 2 '" ITALIC("T") "_R =' at screen 0.8, screen 0.47");
    figure_say(figure, "set label 3 '%s' at screen 0.8, screen 0.41", result.text);
    figure_say(figure, "set multiplot; set bmargin at screen 0.345; set format x ''; " ROOM_ABOVE_AND_BELOW);
    figure_level(figure, "limit", 4, 0, widest);
    for (int shell = 0; shell < KT_MOST_SHELLS; shell++) add_shell(figure, model, shell);
    add_residuals(figure, model);
}
