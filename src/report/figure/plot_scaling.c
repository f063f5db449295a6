/* Figures of the finite-size scaling: what is drawn is what the analysis fitted. */
#include <gsl/gsl_fit.h>

#include "analysis/fit/scaling_fit.h"
#include "analysis/published.h"
#include "report/figure/plots.h"
#include "report/table/listings.h"

enum { FEWEST_SHOWN = 5 }; /* crossings */

struct goodness_text {
    char text[48];
};

static struct goodness_text goodness_text(double chi2, int dof, double q)
{
    struct goodness_text goodness = {"no freedom left to test it"};
    if (dof)
        (void)snprintf(goodness.text, sizeof goodness.text, "χ²/dof = %.3g/%d, Q = %.2g%s", chi2, dof, q,
                       rejection_mark(q));
    return goodness;
}

static void add_limits(struct figure *figure, const struct model_analysis *model, double widest)
{
    const struct estimate tc = fit_result_total(model->of[QUANTITY_TC]);
    figure_block(figure, "the result: 1/L Tc Tc_err");
    FIGURE_ROW(figure, 0, tc.value, tc.error);
    figure_plot(figure, POINTS "pt 5 " RED " title '" ITALIC("T") "_c = %s'", estimate_text(tc).text);
    struct published paper;
    if (!published_find(&model->model, &paper)) return;
    figure_block(figure, "published, moved aside: 1/L Tc Tc_err");
    FIGURE_ROW(figure, -0.03 * widest, paper.of[QUANTITY_TC].value, paper.of[QUANTITY_TC].error);
    figure_plot(figure, POINTS "pt 13 ps 0.7 lc 'black' title 'published'");
}

/* Not every partner is twice the size. Against the geometric mean, that hardly moves a crossing. */
static double abscissa(const struct crossing *crossing)
{
    return 1 / sqrt((double)crossing->small * crossing->large);
}

/* The fit places only pairs that were run. Between them this interpolates with T_c + x^theta (a + b x), where theta is
 * omega + 1 / nu, and nu is about 1. */
static void add_fitted_crossings(struct figure *figure, const struct model_analysis *model,
                                 const struct scaling_fit *scaling)
{
    const double tc = scaling->result.value, theta = scaling->fit.ansatz.omega + 1;
    double x[FIT_MAX_POINTS], y[FIT_MAX_POINTS], weights[FIT_MAX_POINTS], a, b, unused;
    size_t count = 0;
    for (const struct crossing *c = model->crossings.of; c < model->crossings.of + model->crossings.count; c++) {
        if (isnan(c->fitted) || c->small < scaling->fit.points[scaling->fit.first].size) continue;
        x[count] = abscissa(c);
        y[count] = (c->fitted - tc) / pow(x[count], theta);
        weights[count] = pow(x[count], 2 * theta) / pow(c->temperature.error, 2);
        count++;
    }
    if (count < 2 || gsl_fit_wlinear(x, 1, weights, 1, y, 1, count, &a, &b, &unused, &unused, &unused, &unused)) return;
    figure_block(figure, "the fit of the cumulants: 1/L T");
    for (int step = 0; step <= LINE_STEPS; step++) {
        const double at = x[0] * step / LINE_STEPS;
        FIGURE_ROW(figure, at, tc + pow(at, theta) * (a + b * at));
    }
    figure_plot(figure, "with lines %s title 'fit'", fit_style(scaling->fit.q, RED).text);
}

/* The paper's line is in the smaller size, which is about 1 / sqrt(2) of the mean. */
static void add_straight_line(struct figure *figure, const struct crossing_line *line, double widest)
{
    if (!(line->q >= POOR_Q)) return;
    figure_block(figure, "the straight line: 1/L T");
    for (int i = 0; i < 2; i++) FIGURE_ROW(figure, i * widest, line->tc.value + line->slope * M_SQRT2 * i * widest);
    figure_plot(figure, "with lines dt 2 lw 1.5 " BLUE " title 'straight line'");
}

void plot_crossings(struct gallery *gallery, const struct model_analysis *model)
{
    if (model->crossings.count == 0) return;
    struct figure *figure = figure_begin(gallery, model, "crossings", LAYOUT_KEY_ABOVE);
    if (!figure) return;
    const struct crossing *first = model->crossings.of, *end = first + model->crossings.count;
    const struct scaling_fit *scaling = analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_PLAIN);
    if (!scaling) scaling = analysis_scaling_fit(model, QUANTITY_TC, SCALING_FIT_CHOSEN);
    /* Crossings far below the fit's sizes would squeeze the others into a corner. */
    while (scaling && end - first > FEWEST_SHOWN && first[1].small < scaling->fit.points[scaling->fit.first].size)
        first++;
    const struct crossing_line *line = &model->crossings.line;
    const double widest = abscissa(first);
    enum verdict verdict = model->verdicts[QUANTITY_TC];
    for (const struct crossing *c = first; c < end; c++) verdict = verdict_worse(verdict, c->verdict);
    figure_verdict(figure, verdict);
    char of_line[224] = "";
    if (!isnan(line->tc.value))
        (void)snprintf(of_line, sizeof of_line, " A straight line in $1/L$, which overshoots, ends at %s; %s%s.",
                       estimate_text(line->tc).text, goodness_text(line->chi2, line->dof, line->q).text,
                       line->q < POOR_Q ? " and not drawn" : "");
    figure_caption(figure, "Where the Binder cumulant of size $L$ crosses that of the size $L′$ nearest to $2L$.%s%s",
                   isnan(model->of[QUANTITY_TC].value) ? ""
                   : model->method == &bulk_method
                       ? " $T_c$ comes from a fit to the bulk observables of all sizes, and the curve from one to the "
                         "cumulants, unless that is rejected."
                       : " $T_c$ and the curve come from a fit to the cumulants of all sizes.",
                   of_line);
    figure_axes(figure, "(" ITALIC("L L") "′)^{−1/2}", "crossing temperature");
    figure_x_range(figure, -0.07 * widest, 1.07 * widest);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    if (scaling) add_fitted_crossings(figure, model, scaling);
    add_straight_line(figure, line, widest);
    figure_block(figure, "crossings: 1/L T T_err");
    for (const struct crossing *c = first; c < end; c++)
        FIGURE_ROW(figure, abscissa(c), c->temperature.value, c->temperature.error);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'crossings'");
    add_limits(figure, model, widest);
}

static void add_fitted_curve(struct figure *figure, const struct fit *fit)
{
    const double smallest = fit->points[fit->first].size, largest = fit->points[fit->point_count - 1].size;
    figure_block(figure, "%s: L y", ansatz_text(fit->ansatz).text);
    for (int step = 0; step <= LINE_STEPS; step++) {
        const double size = smallest * pow(largest / smallest, (double)step / LINE_STEPS);
        FIGURE_ROW(figure, size, fit_evaluate(fit, size));
    }
}

static void add_fit_points(struct figure *figure, const struct fit *fit, int first, int end, const char *role)
{
    figure_block(figure, "%s: L y y_err", role);
    for (const struct fit_point *point = fit->points + first; point < fit->points + end; point++)
        FIGURE_ROW(figure, point->size, point->y.value, point->y.error);
}

/* Errors are far smaller than the markers above, so this panel is where a fit shows its quality. */
static void add_residuals(struct figure *figure, const struct fit *fit)
{
    double reach = 2;
    figure_block(figure, "residuals: L (y-fit)/y_err 1");
    for (const struct fit_point *point = fit->points + fit->first; point < fit->points + fit->point_count; point++) {
        const double residual = (point->y.value - fit_evaluate(fit, point->size)) / point->y.error;
        reach = fmax(reach, ceil(fabs(residual)));
        FIGURE_ROW(figure, point->size, residual, 1);
    }
    figure_say(figure, "unset label; unset key; unset logscale y; set format x; set xzeroaxis dt 2 " GREY);
    figure_say(figure, "set tmargin at screen 0.32; set bmargin at screen 0.16; unset offsets");
    figure_say(figure, "set yrange [%g:%g]; set ytics %g", -reach - 1.2, reach + 1.2, reach);
    figure_axes(figure, SIZE_LABEL, "Δ / σ");
    figure_plot(figure, POINTS "pt 7 ps 0.7 " BLUE);
}

static void choose_y_scale(struct figure *figure, const struct fit *fit, enum law law)
{
    double least = INFINITY, most = 0;
    for (int i = 0; i < fit->point_count; i++) {
        least = fmin(least, fit->points[i].y.value - fit->points[i].y.error);
        most = fmax(most, fit->points[i].y.value + fit->points[i].y.error);
    }
    if ((law == LAW_POWER || law == LAW_POWER_EXP) && least > 0)
        figure_log_axis(figure, 'y', least, most);
    else
        figure_say(figure, ROOM_ABOVE_AND_BELOW);
}

void plot_fit(struct gallery *gallery, const struct model_analysis *model, enum quantity quantity)
{
    const struct scaling_fit *scaling = analysis_scaling_fit(model, quantity, SCALING_FIT_CHOSEN);
    if (!scaling) return;
    const struct fit *fit = &scaling->fit;
    const enum observable observable = scaling->observable;
    const struct estimate_text result = estimate_text(fit_result_total(model->of[quantity]));
    const struct goodness_text goodness = goodness_text(fit->chi2, fit->dof, fit->q);
    char kind[32];
    (void)snprintf(kind, sizeof kind, "fit_%s", OBSERVABLES[QUANTITIES[quantity].observable].name);
    struct figure *figure = figure_begin(gallery, model, kind, LAYOUT_KEY_ABOVE);
    if (!figure) return;
    figure_caption(
        figure,
        "`%s` against size at $T$ = %.6g, fitted with $%s$. It gives $%s$ = %s; %s. Below, each point's distance "
        "from the fit in units of its error.",
        listing_points_name(scaling).text, scaling->temperature, ansatz_text(fit->ansatz).text,
        QUANTITIES[quantity].symbol, result.text, goodness.text);
    figure_verdict(figure, model->verdicts[quantity]);
    figure_log_axis(figure, 'x', fit->points[0].size, fit->points[fit->point_count - 1].size);
    figure_axes(figure, "", scaling->is_slope ? "slope with 1 / " ITALIC("T") : OBSERVABLES[observable].label);
    figure_say(figure, "set multiplot; set bmargin at screen 0.345; set format x ''");
    choose_y_scale(figure, fit, QUANTITIES[quantity].law);
    add_fitted_curve(figure, fit);
    figure_plot(figure, "with lines %s title '%s = %s,  %s'", fit_style(fit->q, RED).text, QUANTITIES[quantity].symbol,
                result.text, goodness.text);
    add_fit_points(figure, fit, 0, fit->first, "too small for the fit");
    figure_plot(figure, POINTS "pt 6 " BLUE " notitle");
    add_fit_points(figure, fit, fit->first, fit->point_count, "fitted");
    figure_plot(figure, POINTS "pt 7 " BLUE " title '" ITALIC("T") " = %.6g%s'", scaling->temperature,
                fit->first ? " (open: not fitted)" : "");
    add_residuals(figure, fit);
}

static void add_effective_panel(struct figure *figure, const struct model_analysis *model, enum quantity quantity)
{
    const double widest = 1.07 / model->effectives[0].small;
    struct published paper;
    figure_axes(figure, "1 / " ITALIC("L"), QUANTITIES[quantity].symbol);
    figure_say(figure, ROOM_ABOVE_AND_BELOW);
    figure_block(figure, "%s: 1/L y y_err", QUANTITIES[quantity].name);
    for (const struct effective *e = model->effectives; e < model->effectives + model->effective_count; e++)
        FIGURE_ROW(figure, 1.0 / e->small, e->of[quantity].value, e->of[quantity].error);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'from two sizes'");
    figure_block(figure, "%s from the fit: 1/L y y_err", QUANTITIES[quantity].name);
    FIGURE_ROW(figure, 0, model->of[quantity].value, model->of[quantity].error);
    figure_plot(figure, POINTS "pt 5 " RED " title 'from the fit'");
    if (published_find(&model->model, &paper))
        figure_level(figure, "published", paper.of[quantity].value, -0.07 * widest, widest);
    figure_say(figure, "unset key; unset label");
}

void plot_effective(struct gallery *gallery, const struct model_analysis *model)
{
    if (model->effective_count == 0) return;
    struct figure *figure = figure_begin(gallery, model, "effective", LAYOUT_WIDE);
    if (!figure) return;
    const double widest = 1.07 / model->effectives[0].small;
    figure_verdict(figure, verdict_worse(verdict_of_effectives(model), model->verdict));
    figure_caption(figure,
                   "Effective exponents at $T_c$ from size $L$ and the size nearest to $2L$, with no correction to "
                   "scaling. They share the error of $T_c$, so they move together.");
    figure_say(figure, "set xrange [%g:%g]; set xtics %.1g", -0.07 * widest, widest, widest / 3);
    figure_say(figure, "set multiplot layout 2,3 margins 0.08, 0.86, 0.11, 0.91 spacing 0.09, 0.12");
    for (enum quantity q = 0; q < QUANTITY_COUNT; q++)
        if (quantity_is_exponent(q) || q == QUANTITY_B) add_effective_panel(figure, model, q);
}

static void add_roughness(struct figure *figure, const struct fit *fit, double temperature, struct series_style style)
{
    char heading[40];
    (void)snprintf(heading, sizeof heading, "T = %.10g", temperature);
    add_fit_points(figure, fit, 0, fit->point_count, heading);
    figure_plot(figure, "using (log($1)):2:3 " POINTS "%s title '" ITALIC("T") " = %.4g'", style.points, temperature);
    if (fit->parameter_count == 0) return;
    add_fitted_curve(figure, fit);
    figure_plot(figure, "using (log($1)):2 with lines %s notitle", fit_style(fit->q, style.line).text);
}

void plot_roughness(struct gallery *gallery, const struct model_analysis *model)
{
    if (model->size_count == 0) return;
    struct figure *figure = figure_begin(gallery, model, "roughness", LAYOUT_KEY_RIGHT);
    if (!figure) return;
    figure_caption(figure, "`hsq` against $ln L$, with fits where there are sizes enough; rejected ones are dotted. It "
                           "levels off in the smooth "
                           "phase, and keeps rising in the rough one. Its slope does not locate the roughening "
                           "temperature: that takes runs with boundary = \"periodic\".");
    figure_verdict(figure, model->roughness_count ? model->verdict : verdict_of_sizes(model));
    figure_axes(figure, "ln " ITALIC("L"), OBSERVABLES[OBS_HSQ].label);
    figure_say(figure, "set xrange [%g:%g]", log(model->sizes[0].model.size) - 0.15,
               log(model->sizes[model->size_count - 1].model.size) + 0.15);
    const struct curves *largest = analysis_largest_size(model);
    const int count = model->roughness_count ? model->roughness_count : largest->simulated_count;
    for (int i = 0; i < count; i++) {
        if (!series_is_shown(i, count)) continue;
        struct roughness at =
            model->roughness_count ? model->roughness[i] : (struct roughness){.temperature = largest->simulated[i]};
        if (!model->roughness_count) scaling_fit_load_points(model, OBS_HSQ, at.temperature, 0, &at.fit);
        add_roughness(figure, &at.fit, at.temperature, series_style(i, count));
    }
}
