/* How a run has settled, and how its replicas have walked through the ladder. */
#include <inttypes.h>
#include <stdlib.h>

#include "model/family.h"
#include "report/figure/plots.h"

enum { MOST_TEMPERATURES = 4, MOST_REPLICAS = 3 };

#define SWEEPS_LABEL "sweeps of the first copy"

struct traces {
    const struct result *run;
    struct trace *of; /* by rung */
    int length;
    double spacing, warmup; /* in sweeps */
};

/* The i-th of `shown` rungs, evenly spread from the coldest to the warmest. */
static int spread_rung(const struct result *run, int i, int shown)
{
    return shown > 1 ? i * (run->rung_count - 1) / (shown - 1) : 0;
}

static void set_time_axis(struct figure *figure, const struct traces *traces)
{
    const double end = traces->length * traces->spacing;
    figure_x_range(figure, 0, end);
    figure_say(figure, "set xtics %g; set format x '%%g'", 2 * figure_round_step(end / 9));
    if (traces->warmup > 0)
        figure_say(
            figure,
            "set object 1 rect from first 0, graph 0 to first %g, graph 1 behind fc rgb '#E4E4E4' fs solid noborder",
            fmin(traces->warmup, end));
}

static void add_series(struct figure *figure, const struct traces *traces, enum trace_column column)
{
    const struct result *run = traces->run;
    const int shown = run->rung_count < MOST_TEMPERATURES ? run->rung_count : MOST_TEMPERATURES;
    const double scale = column == TRACE_ENERGY ? 1 / (double)model_sites(&run->model) : 1;
    for (int i = 0; i < shown; i++) {
        const int rung = spread_rung(run, i, shown);
        figure_block(figure, "T = %.10g: sweeps %s", run->rungs[rung].temperature, column == TRACE_ENERGY ? "e" : "m");
        for (int point = 0; point < traces->length; point++)
            FIGURE_ROW(figure, (point + 1) * traces->spacing, scale * traces->of[rung].points[column][point]);
        figure_plot(figure, "with lines lw 1 %s title '" ITALIC("T") " = %.5g'", series_style(i, shown).line,
                    run->rungs[rung].temperature);
    }
}

static void plot_settling(struct figure *figure, const struct traces *traces)
{
    const bool has_m = model_has_observable(&traces->run->model, OBS_M);
    figure_caption(figure,
                   "The energy%s of the first copy at $L$ = %d, seed %" PRIu64
                   ", every %g sweeps. The warm-up is grey. "
                   "A run that has settled shows no trend after it.",
                   has_m ? " and $m$" : "", traces->run->model.size, traces->run->seed, traces->spacing);
    set_time_axis(figure, traces);
    figure_say(figure, "set multiplot layout 1,%d margins 0.08, 0.87, 0.17, 0.9 spacing 0.1", 1 + has_m);
    figure_axes(figure, SWEEPS_LABEL, OBSERVABLES[OBS_E].label);
    add_series(figure, traces, TRACE_ENERGY);
    if (!has_m) return;
    figure_say(figure, "unset key; unset label");
    figure_axes(figure, SWEEPS_LABEL, OBSERVABLES[OBS_M].label);
    add_series(figure, traces, TRACE_M);
}

/* From 1; NaN if it is not known. */
static double place_of(const struct traces *traces, int replica, int point)
{
    for (int rung = 0; rung < traces->run->rung_count; rung++)
        if (traces->of[rung].points[TRACE_REPLICA][point] == replica) return rung + 1;
    return NAN;
}

static void plot_walks(struct figure *figure, const struct traces *traces)
{
    const struct result *run = traces->run;
    const int shown = run->rung_count < MOST_REPLICAS ? run->rung_count : MOST_REPLICAS;
    figure_caption(
        figure,
        "Where %d replicas of the first copy have been in the ladder at $L$ = %d, every %g sweeps, with 1 the coldest "
        "place. Each should visit all places again and again.",
        shown, run->model.size, traces->spacing);
    set_time_axis(figure, traces);
    figure_say(figure, "set yrange [0.5:%d.5]; set ytics %d; unset key", run->rung_count, run->rung_count / 5 + 1);
    figure_say(figure, "set multiplot layout %d,1 margins 0.08, 0.96, 0.17, 0.9 spacing 0.03", shown);
    for (int i = 0; i < shown; i++) {
        const int replica = spread_rung(run, i, shown);
        figure_axes(figure, i + 1 < shown ? "" : SWEEPS_LABEL, "place");
        figure_say(figure, "set format x '%s'%s", i + 1 < shown ? "" : "%g", i > 0 ? "; unset label" : "");
        figure_block(figure, "the replica that began at place %d: sweeps place", replica + 1);
        for (int point = 0; point < traces->length; point++)
            FIGURE_ROW(figure, (point + 1) * traces->spacing, place_of(traces, replica, point));
        figure_plot(figure, "with lines lw 0.8 " BLUE " notitle");
    }
}

static struct figure *begin(struct gallery *gallery, const struct model_analysis *model, const struct result *run,
                            const char *kind)
{
    struct figure *figure = figure_begin(gallery, model, kind, LAYOUT_PAIR);
    if (figure) figure_verdict(figure, verdict_of_size(analysis_size(model, run->model.size)).kind);
    return figure;
}

static void plot_both(struct gallery *gallery, const struct model_analysis *model, struct traces traces, int64_t rounds)
{
    const struct progress *progress = &traces.run->progress;
    const int64_t measured = progress->rounds / progress->copies;
    traces.length = trace_length(rounds);
    traces.spacing = (double)trace_stride(rounds) * progress->round_sweeps;
    traces.warmup = (double)(progress->complete ? rounds - measured : progress->warmup_rounds) * progress->round_sweeps;
    if (traces.length < 2) return;
    struct figure *figure = begin(gallery, model, traces.run, "trace");
    if (figure) plot_settling(figure, &traces);
    figure = traces.run->rung_count > 1 ? begin(gallery, model, traces.run, "replicas") : NULL;
    if (figure) plot_walks(figure, &traces);
}

void plot_traces(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles)
{
    const struct result *run = analysis_largest_run(model);
    if (!run) return;
    const struct traces traces = {.run = run, .of = malloc((size_t)run->rung_count * sizeof *traces.of)};
    struct error error;
    int64_t rounds;
    if (!traces.of)
        gallery->failed = true;
    else if (result_read_traces(run, traces.of, &rounds, &error))
        plot_both(gallery, model, traces, rounds);
    else
        warnings_add(troubles, "no trace is drawn: %s", error.message);
    free(traces.of);
}
