/* Figures with one curve for each size. */
#include <stdlib.h>

#include "model/family.h"
#include "report/figure/plots.h"
#include "report/table/table.h"

#define CURVES_EXPLAINED "Bands show one error, and markers the simulated temperatures."

enum { CURVE_STEPS = 80, CLOSE_CROSSINGS = 4 };

/* Draws the observable against (T - origin) L^x_power / unit. With a fit a L^b (1 + K), it is divided by L^b (1 + K).
 */
struct rescaling {
    enum observable observable;
    double origin, unit, x_power;
    const struct fit *fit;
};

struct range {
    double low, high;
};

static void range_widen(struct range *range, double value)
{
    range->low = fmin(range->low, value);
    range->high = fmax(range->high, value);
}

static double rescaled_x(struct rescaling axes, const struct curves *curves, double temperature)
{
    return (temperature - axes.origin) * pow(curves->model.size, axes.x_power) / axes.unit;
}

static void add_point(struct figure *figure, const struct curves *curves, struct rescaling axes, double temperature)
{
    const double size = curves->model.size,
                 scale = axes.fit ? axes.fit->parameters[0].value / fit_evaluate(axes.fit, size) : 1;
    const struct estimate y = curves_at(curves, axes.observable, temperature);
    FIGURE_ROW(figure, rescaled_x(axes, curves, temperature), y.value * scale, y.error * scale);
}

/* The temperatures that a line covers. Errors grow fast beyond the ladder, so without a window it goes only a third of
 * the way from the ladder's ends to where reweighting stops. */
static struct range line_span(const struct curves *curves, struct range window)
{
    const double first = curves->simulated[0], last = curves->simulated[curves->simulated_count - 1];
    if (isnan(window.low) && curves->simulated_count > 1)
        return (struct range){first + (curves->lowest - first) / 3, last + (curves->highest - last) / 3};
    return (struct range){fmax(curves->lowest, window.low), fmin(curves->highest, window.high)};
}

static void set_range(struct figure *figure, const struct model_analysis *model, struct rescaling axes)
{
    struct range x = {NAN, NAN};
    for (const struct curves *curves = model->sizes; curves < model->sizes + model->size_count; curves++) {
        if (isnan(curves->lowest)) continue;
        const struct range span = line_span(curves, (struct range){NAN, NAN});
        range_widen(&x, rescaled_x(axes, curves, span.low));
        range_widen(&x, rescaled_x(axes, curves, span.high));
    }
    const double room = 0.04 * (x.high - x.low);
    figure_x_range(figure, x.low - room, x.high + room);
}

static void add_sizes(struct figure *figure, const struct model_analysis *model, struct rescaling axes,
                      struct range window, int first)
{
    if (isnan(window.low)) set_range(figure, model, axes);
    for (int place = 0, count = model->size_count - first; place < count; place++) {
        const struct curves *curves = &model->sizes[first + place];
        if (isnan(curves->lowest) || !series_is_shown(place, count)) continue;
        const struct series_style style = series_style(place, count);
        const struct range span = line_span(curves, window);
        figure_block(figure, "L = %d, reweighted: x y y_err", curves->model.size);
        for (int step = 0; span.low < span.high && step <= CURVE_STEPS; step++)
            add_point(figure, curves, axes, span.low + (span.high - span.low) * step / CURVE_STEPS);
        figure_plot(figure,
                    "using 1:($2 - $3):($2 + $3) with filledcurves fs transparent solid 0.2 noborder %s notitle",
                    style.line);
        figure_plot(figure, "with lines lw 1.8 %s notitle", style.line);
        figure_block(figure, "L = %d, at the simulated temperatures: x y y_err", curves->model.size);
        for (int i = 0; i < curves->simulated_count; i++) add_point(figure, curves, axes, curves->simulated[i]);
        figure_plot(figure, "with yerrorbars lw 1.3 %s title '" ITALIC("L") " = %d'", style.points, curves->model.size);
    }
}

static void mark_tc(struct figure *figure, const struct model_analysis *model)
{
    const double tc = model->of[QUANTITY_TC].value;
    if (isnan(tc)) return;
    figure_say(figure, "set arrow from %.10g, graph 0 to %.10g, graph 1 nohead dt 2 " GREY, tc, tc);
    figure_say(figure, "set label '" ITALIC("T") "_%c' at %.10g, graph 1.04 center",
               model_family(&model->model)->transition == TRANSITION_ROUGHENING ? 'R' : 'c', tc);
}

static struct figure *begin_curves(struct gallery *gallery, const struct model_analysis *model,
                                   enum observable observable)
{
    struct figure *figure = figure_begin(gallery, model, OBSERVABLES[observable].name, LAYOUT_KEY_RIGHT);
    if (!figure) return NULL;
    figure_caption(figure, "`%s` against temperature, reweighted from all runs of each size. " CURVES_EXPLAINED,
                   OBSERVABLES[observable].name);
    figure_verdict(figure, verdict_of_sizes(model));
    figure_axes(figure, "temperature " ITALIC("T"), OBSERVABLES[observable].label);
    return figure;
}

void plot_curves(struct gallery *gallery, const struct model_analysis *model, enum observable observable)
{
    struct figure *figure = begin_curves(gallery, model, observable);
    if (!figure) return;
    mark_tc(figure, model);
    add_sizes(figure, model, (struct rescaling){.observable = observable, .unit = 1}, (struct range){NAN, NAN}, 0);
}

/* T_c and the crossings from `first` on, with room on either side. */
static struct range crossing_temperatures(const struct model_analysis *model, const struct crossing *first,
                                          const struct crossing *end)
{
    struct range range = {model->of[QUANTITY_TC].value, model->of[QUANTITY_TC].value};
    for (const struct crossing *c = first; c < end; c++) {
        range_widen(&range, c->temperature.value - c->temperature.error);
        range_widen(&range, c->temperature.value + c->temperature.error);
    }
    const double room = fmax(0.3 * (range.high - range.low), 0.02 * model->model.tau / end[-1].large);
    return (struct range){range.low - room, range.high + room};
}

/* What the flattest curve spans, and all that lies above it. The steeper ones leave at the bottom, once they have
 * crossed. */
static struct range crossing_values(const struct crossing *first, const struct crossing *end,
                                    enum observable observable, struct range window)
{
    struct range range = {NAN, NAN};
    const struct curves *flattest = first->pair[0];
    range_widen(&range, curves_at(flattest, observable, fmin(window.high, flattest->highest)).value);
    for (const struct crossing *c = first; c < end; c++) {
        range_widen(&range, c->value.value);
        range_widen(&range, curves_at(c->pair[0], observable, fmax(window.low, c->pair[0]->lowest)).value);
    }
    const double room = fmax(range.high - range.low, 1e-6);
    return (struct range){range.low - 0.15 * room, range.high + 0.15 * room};
}

/* Its numbers are long, so it has few tics, all with the same decimals. */
static void set_narrow_axis(struct figure *figure, char axis, struct range range, int most_tics)
{
    const double step = figure_round_step((range.high - range.low) / most_tics);
    figure_say(figure, "set %crange [%.10g:%.10g]; set %ctics %g format '%%.%df'", axis, range.low, range.high, axis,
               step, (int)fmax(0, ceil(-log10(step) - 1e-9)));
}

static void plot_near_crossings(struct gallery *gallery, const struct model_analysis *model,
                                const struct crossings *crossings)
{
    const enum observable observable = crossings->observable;
    struct figure *figure = begin_curves(gallery, model, observable);
    if (!figure) return;
    const struct crossing *end = crossings->of + crossings->count;
    const struct crossing *first = crossings->count > CLOSE_CROSSINGS ? end - CLOSE_CROSSINGS : crossings->of;
    const struct range x = crossing_temperatures(model, first, end), y = crossing_values(first, end, observable, x);
    figure_caption(figure,
                   "`%s` where the largest sizes cross, reweighted from all runs of each size. Rings are the crossings "
                   "of each size with the one nearest to twice its own. " CURVES_EXPLAINED,
                   OBSERVABLES[observable].name);
    set_narrow_axis(figure, 'x', x, 5);
    set_narrow_axis(figure, 'y', y, 7);
    mark_tc(figure, model);
    add_sizes(figure, model, (struct rescaling){.observable = observable, .unit = 1}, x,
              (int)(first->pair[0] - model->sizes));
    figure_block(figure, "crossings: x y");
    for (const struct crossing *c = first; c < end; c++) FIGURE_ROW(figure, c->temperature.value, c->value.value);
    figure_plot(figure, "with points pt 6 ps 1.5 lw 1.5 " RED " title 'crossing'");
}

/* The model's own crossings may be of the other boundary. */
void plot_close_up(struct gallery *gallery, const struct model_analysis *model, enum observable observable)
{
    struct crossings *crossings = calloc(1, sizeof *crossings);
    if (crossings) crossings->observable = observable;
    if (!crossings || (model->size_count > 0 && !crossings_find(crossings, model->sizes, model->size_count)))
        gallery->failed = true;
    else if (crossings->count == 0)
        plot_curves(gallery, model, observable);
    else
        plot_near_crossings(gallery, model, crossings);
    free(crossings);
}

void plot_collapse(struct gallery *gallery, const struct model_analysis *model)
{
    const double tc = model->of[QUANTITY_TC].value;
    const struct fit_result beta = model->of[QUANTITY_BETA_NU], thermal = model->of[QUANTITY_INV_NU];
    const struct scaling_fit *scaling = analysis_scaling_fit(model, QUANTITY_BETA_NU, SCALING_FIT_CHOSEN);
    if (!scaling || isnan(thermal.value)) return;
    struct figure *figure = figure_begin(gallery, model, "collapse", LAYOUT_KEY_RIGHT);
    if (!figure) return;
    figure_caption(
        figure,
        "Data collapse of `%s` with $β/ν$ = %s and $1/ν$ = %s from the fits. $K$ is the correction to scaling in its "
        "fit at $T_c$; nothing is adjusted to improve the collapse.",
        OBSERVABLES[scaling->observable].name, estimate_text(fit_result_total(beta)).text,
        estimate_text(fit_result_total(thermal)).text);
    figure_verdict(figure, verdict_worse(verdict_of_sizes(model), verdict_worse(model->verdicts[QUANTITY_BETA_NU],
                                                                                model->verdicts[QUANTITY_INV_NU])));
    figure_axes(figure, "(" ITALIC("T") " / " ITALIC("T") "_c − 1) " ITALIC("L") "^{1/ν}",
                ITALIC("m L") "^{β/ν} / (1 + " ITALIC("K") ")");
    add_sizes(figure, model, (struct rescaling){scaling->observable, tc, tc, thermal.value, &scaling->fit},
              (struct range){NAN, NAN}, 0);
}
