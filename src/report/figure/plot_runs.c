/* Figures of how the sampling went. */
#include <inttypes.h>
#include <stdlib.h>

#include "report/figure/plots.h"
#include "store/records.h"

#define PLACE_LABEL "place in the ladder, from cold to warm"

/* The share of samples at either end of m that may lie outside the frame. */
static const double HIDDEN_TAIL = 0.002;

/* The density of m at one temperature, from the first bin that has samples to the last. */
struct density {
    double temperature;
    int count;
    double m[RECORD_BINS];
    struct estimate of[RECORD_BINS];
};

struct densities {
    int rung_count;
    struct density *rungs;
    double low, high; /* the range of m that holds all but the tails */
};

/* Errors are from the jackknife over blocks. Widens the range of m. */
static void find_density(struct density *density, const struct record *record, double *low, double *high)
{
    double samples[RECORD_BLOCKS] = {0}, counts[RECORD_BINS] = {0}, total = 0, seen = 0;
    for (int block = 0; block < RECORD_BLOCKS; block++)
        for (int bin = 0; bin < RECORD_BINS; bin++) {
            const double count = record->m[block][bin][M_SUM_COUNT];
            samples[block] += count;
            counts[bin] += count;
            total += count;
        }
    const struct axis *axis = &record->m_axis;
    for (int bin = 0; bin < RECORD_BINS && seen < total; bin++) {
        seen += counts[bin];
        if (seen == 0) continue;
        const double share = counts[bin] / total;
        double shifts[RECORD_BLOCKS];
        for (int block = 0; block < RECORD_BLOCKS; block++) {
            const double without = (counts[bin] - record->m[block][bin][M_SUM_COUNT]) / (total - samples[block]);
            shifts[block] = jackknife_shift(share, without, samples[block] / total);
        }
        density->m[density->count] = axis->origin + (axis->first + bin + 0.5) * axis->width;
        density->of[density->count++] =
            (struct estimate){share / axis->width, jackknife_error(shifts, RECORD_BLOCKS) / axis->width};
        if (seen <= HIDDEN_TAIL * total || seen - counts[bin] >= (1 - HIDDEN_TAIL) * total) continue;
        *low = fmin(*low, axis->origin + (axis->first + bin) * axis->width);
        *high = fmax(*high, axis->origin + (axis->first + bin + 1) * axis->width);
    }
}

static bool read_densities(void *context, struct records *records, struct error *error)
{
    struct densities *densities = context;
    densities->low = densities->high = NAN;
    for (int rung = 0; rung < densities->rung_count; rung++) {
        if (!records_read(records, rung, error)) return false;
        densities->rungs[rung] = (struct density){.temperature = records->rung.temperature};
        find_density(&densities->rungs[rung], records->rung.record, &densities->low, &densities->high);
    }
    return true;
}

static void add_histograms(struct figure *figure, const struct result *run, const struct densities *densities)
{
    figure_caption(figure,
                   "Histograms of $m$ at $L$ = %d, seed %" PRIu64 ", %swith errors from the jackknife over blocks.",
                   run->model.size, run->seed,
                   run->model.boundary == BOUNDARY_PERIODIC ? "over the surfaces that do not wind, " : "");
    figure_axes(figure, OBSERVABLES[OBS_M].label, "probability density");
    figure_say(figure, "set label '" ITALIC("L") " = %d' at graph 1, screen 0.96 right font ',19'", run->model.size);
    figure_x_range(figure, densities->low, densities->high + 0.05 * (densities->high - densities->low));
    figure_say(figure, "set yrange [0:*]; set errorbars 0.6; set key title '" ITALIC("T") "'");
    for (int rung = 0; rung < run->rung_count; rung++) {
        if (!series_is_shown(rung, run->rung_count)) continue;
        const struct density *density = &densities->rungs[rung];
        figure_block(figure, "T = %.10g: m density density_err", density->temperature);
        for (int i = 0; i < density->count; i++)
            FIGURE_ROW(figure, density->m[i], density->of[i].value, density->of[i].error);
        figure_plot(figure, "with yerrorlines lw 1.3 ps 0.55 %s title '%.5g'",
                    series_style(rung, run->rung_count).points, density->temperature);
    }
}

void plot_histograms(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles)
{
    const struct result *run = analysis_largest_run(model);
    struct figure *figure = run ? figure_begin(gallery, model, "histograms", LAYOUT_KEY_RIGHT) : NULL;
    if (!figure) return;
    struct densities densities = {run->rung_count, calloc((size_t)run->rung_count, sizeof *densities.rungs), NAN, NAN};
    struct error error;
    figure_verdict(figure, verdict_of_size(analysis_size(model, run->model.size)).kind);
    if (!densities.rungs)
        gallery->failed = true;
    else if (records_visit(run, (struct records_visit){read_densities, &densities}, &error))
        add_histograms(figure, run, &densities);
    else
        warnings_add(troubles, "no histograms are drawn: %s", error.message);
    free(densities.rungs);
}

static void add_swap_rates(struct figure *figure, const struct result *run)
{
    figure_block(figure, "L = %d, seed %" PRIu64 ": place swap_rate swap_rate_err T", run->model.size, run->seed);
    for (int rung = 0; rung + 1 < run->rung_count; rung++) {
        const struct traffic *traffic = &run->rungs[rung].traffic;
        const double tried = (double)traffic->swaps_tried, rate = (double)traffic->swaps_accepted / tried;
        FIGURE_ROW(figure, rung + 1.5, rate, sqrt(rate * (1 - rate) / tried), run->rungs[rung].temperature);
    }
}

static void add_flow(struct figure *figure, const struct result *run)
{
    figure_block(figure, "L = %d, seed %" PRIu64 ": place flow T", run->model.size, run->seed);
    for (int rung = 0; rung < run->rung_count; rung++) {
        const struct traffic *traffic = &run->rungs[rung].traffic;
        FIGURE_ROW(figure, rung + 1, (double)traffic->rising / (double)(traffic->rising + traffic->falling),
                   run->rungs[rung].temperature);
    }
}

/* Runs of one size share a style and an entry in the key. */
static void add_panel(struct figure *figure, const struct model_analysis *model,
                      void (*add)(struct figure *, const struct result *), const char *how)
{
    int named = -1;
    for (const struct result *run = model->outlines; run < model->outlines + model->outline_count; run++) {
        const struct curves *size = analysis_size(model, run->model.size);
        if (!size || run->rung_count < 2) continue;
        const int place = (int)(size - model->sizes), count = model->size_count;
        if (!series_is_shown(place, count)) continue;
        char title[48] = "";
        if (place != named) (void)snprintf(title, sizeof title, ITALIC("L") " = %d", run->model.size);
        add(figure, run);
        figure_plot(figure, "%s lw 1.3 %s title '%s'", how, series_style(place, count).points, title);
        if (figure->rows) named = place;
    }
}

void plot_traffic(struct gallery *gallery, const struct model_analysis *model)
{
    struct figure *figure = figure_begin(gallery, model, "swaps", LAYOUT_PAIR);
    if (!figure) return;
    int longest = 1;
    for (int i = 0; i < model->outline_count; i++)
        if (model->outlines[i].rung_count > longest) longest = model->outlines[i].rung_count;
    figure_caption(figure, "Left, the share of swaps accepted between neighbouring temperatures, with binomial errors. "
                           "Right, the share of replicas that last touched the cold end: a steep drop inside the "
                           "ladder marks a bottleneck.");
    figure_say(figure, "set xrange [0.7:%d.3]; set xtics %d; set yrange [-0.05:1.05]; set ytics 0.25", longest,
               longest / 16 + 1);
    figure_say(figure, "set multiplot layout 1,2 margins 0.08, 0.87, 0.17, 0.9 spacing 0.09");
    figure_axes(figure, PLACE_LABEL, "swap rate");
    add_panel(figure, model, add_swap_rates, "using 1:2:3 with yerrorlines");
    figure_say(figure, "unset key; unset label");
    figure_axes(figure, PLACE_LABEL, "replica flow");
    add_panel(figure, model, add_flow, "using 1:2 with linespoints");
}
