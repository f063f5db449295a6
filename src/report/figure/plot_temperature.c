/* Figures with one curve for each size. */
#include "report/figure/plots.h"
#include "report/table/table.h"

#define CURVES_EXPLAINED "Bands show one error, and markers the simulated temperatures."

enum { CURVE_STEPS = 40 };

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

static void set_range(struct figure *figure, const struct model_analysis *model, struct rescaling axes,
                      struct range window)
{
    struct range x = {NAN, NAN};
    for (const struct curves *curves = model->sizes; curves < model->sizes + model->size_count; curves++) {
        if (isnan(curves->lowest)) continue;
        const struct range span = line_span(curves, window);
        range_widen(&x, rescaled_x(axes, curves, span.low));
        range_widen(&x, rescaled_x(axes, curves, span.high));
    }
    const double room = 0.04 * (x.high - x.low);
    if (isnan(window.low)) window = (struct range){x.low - room, x.high + room};
    figure_x_range(figure, window.low, window.high);
}

static void add_sizes(struct figure *figure, const struct model_analysis *model, struct rescaling axes,
                      struct range window)
{
    set_range(figure, model, axes, window);
    for (int place = 0; place < model->size_count; place++) {
        const struct curves *curves = &model->sizes[place];
        if (isnan(curves->lowest) || !series_is_shown(place, model->size_count)) continue;
        const struct series_style style = series_style(place, model->size_count);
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
    figure_say(figure, "set label '" ITALIC("T") "_c' at %.10g, graph 1.04 center", tc);
}

static struct figure *begin_curves(struct gallery *gallery, const struct model_analysis *model,
                                   enum observable observable)
{
    struct figure *figure = figure_begin(gallery, model, OBSERVABLES[observable].name, LAYOUT_KEY_RIGHT);
    if (!figure) return NULL;
    figure_caption(figure, "%s against temperature, reweighted from all runs of each size. " CURVES_EXPLAINED,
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
    add_sizes(figure, model, (struct rescaling){.observable = observable, .unit = 1}, (struct range){NAN, NAN});
}

/* T_c and the crossings, with room on either side. */
static struct range crossing_temperatures(const struct model_analysis *model)
{
    struct range range = {model->of[QUANTITY_TC].value, model->of[QUANTITY_TC].value};
    for (int i = 0; i < model->crossings.count; i++) range_widen(&range, model->crossings.of[i].temperature.value);
    const int largest = model->crossings.of[model->crossings.count - 1].large;
    const double room = fmax(0.3 * (range.high - range.low), 0.5 * model->model.tau / largest);
    return (struct range){range.low - room, range.high + room};
}

/* What the flattest curve spans. The steeper ones leave the frame at the bottom, once they have crossed it. */
static struct range crossing_cumulants(const struct model_analysis *model, struct range window)
{
    struct range range = {NAN, NAN};
    for (int i = 0; i < model->crossings.count; i++) range_widen(&range, model->crossings.of[i].value.value);
    range_widen(&range, curves_at(model->sizes, OBS_BINDER, window.high).value);
    for (int place = 0; place < model->size_count; place++) {
        const struct curves *curves = &model->sizes[place];
        range.high = fmax(range.high, curves_at(curves, OBS_BINDER, fmax(window.low, curves->lowest)).value);
    }
    const double room = fmax(range.high - range.low, 1e-6);
    return (struct range){range.low - 0.15 * room, range.high + 0.05 * room};
}

void plot_binder(struct gallery *gallery, const struct model_analysis *model)
{
    if (model->crossings.count == 0) {
        plot_curves(gallery, model, OBS_BINDER);
        return;
    }
    struct figure *figure = begin_curves(gallery, model, OBS_BINDER);
    if (!figure) return;
    const struct range x = crossing_temperatures(model), y = crossing_cumulants(model, x);
    figure_caption(
        figure, "The Binder cumulant where the sizes cross, reweighted from all runs of each size. " CURVES_EXPLAINED);
    figure_say(figure, "set yrange [%.8g:%.8g]", y.low, y.high);
    mark_tc(figure, model);
    add_sizes(figure, model, (struct rescaling){.observable = OBS_BINDER, .unit = 1}, x);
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
        "Data collapse of %s with β/ν = %s and 1/ν = %s from the fits. K is the correction to scaling in the "
        "fit of it at T_c; nothing is adjusted to improve the collapse.",
        OBSERVABLES[scaling->observable].name, estimate_text(fit_result_total(beta)).text,
        estimate_text(fit_result_total(thermal)).text);
    figure_verdict(figure, verdict_worse(verdict_of_sizes(model), verdict_worse(model->verdicts[QUANTITY_BETA_NU],
                                                                                model->verdicts[QUANTITY_INV_NU])));
    figure_axes(figure, "(" ITALIC("T") " / " ITALIC("T") "_c − 1) " ITALIC("L") "^{1/ν}",
                ITALIC("m L") "^{β/ν} / (1 + " ITALIC("K") ")");
    add_sizes(figure, model, (struct rescaling){scaling->observable, tc, tc, thermal.value, &scaling->fit},
              (struct range){NAN, NAN});
}
