/* The peaks of the specific heat, and the phase diagram of models that differ only in their substrate energy. */
#include <stdlib.h>

#include "analysis/peaks.h"
#include "analysis/published.h"
#include "analysis/substrate.h"
#include "report/figure/plots.h"
#include "report/table/table.h"

#define SUBSTRATE_LABEL "substrate energy"

enum { MAP_STEPS = 64 };

/* ---- One model ---- */

static void add_peak_temperatures(struct figure *figure, const struct peaks *peaks, double widest)
{
    const struct fit *fit = &peaks->fit;
    const struct estimate limit = fit_result_total(peaks->limit);
    figure_axes(figure, "1 / " ITALIC("L"), "temperature of the peak");
    figure_x_range(figure, -0.07 * widest, 1.07 * widest);
    figure_block(figure, "the straight line: 1/L T");
    for (int end = 0; fit->dof >= 0 && end < 2; end++) {
        const double x = (double)end / fit->points[fit->first].size;
        FIGURE_ROW(figure, x, limit.value + fit->parameters[1].value * x);
    }
    figure_plot(figure, "with lines %s title '%s'", fit_style(fit->q, RED).text,
                fit->q < POOR_Q ? "rejected fit" : "fit");
    figure_block(figure, "peaks: 1/L T T_err");
    for (const struct peak *peak = peaks->of; peak < peaks->of + peaks->count; peak++)
        FIGURE_ROW(figure, 1.0 / peak->size->model.size, peak->temperature.value, peak->temperature.error);
    figure_plot(figure, POINTS "pt 7 " BLUE " title 'peaks'");
    figure_block(figure, "the limit: 0 T T_err");
    FIGURE_ROW(figure, 0, limit.value, limit.error);
    figure_plot(figure, POINTS "pt 5 " RED " title '%s'", estimate_text(limit).text);
}

void plot_peaks(struct gallery *gallery, const struct model_analysis *model)
{
    struct peaks peaks;
    peaks_find(&peaks, model, model->model.boundary);
    int smallest = 0, largest = 0;
    enum verdict verdict = peaks.fit.dof >= 0 ? peaks.verdict : VERDICT_OK;
    for (const struct peak *peak = peaks.of; peak < peaks.of + peaks.count; peak++) {
        if (peak->miss != PEAK_FOUND) continue;
        largest = peak->size->model.size;
        if (!smallest) smallest = largest;
        verdict = verdict_worse(verdict, peak->verdict);
    }
    struct figure *figure = smallest < largest ? figure_begin(gallery, model, "peaks", LAYOUT_PAIR) : NULL;
    if (!figure) return;
    figure_caption(figure,
                   "The maximum of the specific heat for each size. Left, its temperature%s. Right, its height, "
                   "which a logarithmic divergence would put on a straight line. Does it grow? %s.",
                   peaks.fit.dof < 0            ? ""
                   : model->model.substrate < 0 ? ", with a straight line in $1/L$ through the covered sizes"
                                                : ", with a straight line in $1/L$",
                   (const char *const[]){
                       [GROWTH_UNCLEAR] = "That is unclear", [GROWTH_NO] = "No", [GROWTH_YES] = "Yes"}[peaks.growth]);
    figure_verdict(figure, verdict);
    figure_say(figure, "set multiplot layout 1,2 margins 0.09, 0.86, 0.17, 0.9 spacing 0.1");
    figure_say(figure, ROOM_ABOVE_AND_BELOW "; set key at screen 0.865, screen 0.9");
    add_peak_temperatures(figure, &peaks, 1.0 / smallest);
    figure_say(figure, "unset key; unset label");
    figure_log_axis(figure, 'x', smallest, largest);
    figure_axes(figure, SIZE_LABEL, "height of the peak");
    figure_block(figure, "heights: L c c_err");
    for (const struct peak *peak = peaks.of; peak < peaks.of + peaks.count; peak++)
        FIGURE_ROW(figure, peak->size->model.size, peak->height.value, peak->height.error);
    figure_plot(figure, POINTS "pt 7 " BLUE);
}

/* ---- A scan over the substrate energy ---- */

/* One size in a frame, by rising substrate energy. */
struct scan {
    struct model model; /* with no substrate energy, and that size */
    int count;
    struct column {
        const struct model_analysis *model;
        const struct curves *size;
    } * columns;
    double coldest, warmest; /* of the simulated temperatures */
    enum verdict verdict;
};

static bool is_in_scan(const struct model_analysis *model, const struct model *without_substrate)
{
    struct model other = model->model;
    other.substrate = 0;
    return model->with[BOUNDARY_FRAME].sizes > 0 && model_same_physics(&other, without_substrate);
}

static void fill_scan(struct scan *scan, const struct analysis *analysis, int size)
{
    *scan = (struct scan){.model = scan->model, .columns = scan->columns, .coldest = NAN, .warmest = NAN};
    scan->model.size = size;
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++)
        for (int place = 0; is_in_scan(m, &scan->model) && place < m->with[BOUNDARY_FRAME].sizes; place++) {
            const struct curves *curves = &m->all_sizes[place];
            if (curves->model.size != size || isnan(curves->lowest)) continue;
            scan->columns[scan->count++] = (struct column){m, curves};
            scan->coldest = fmin(scan->coldest, curves->simulated[0]);
            scan->warmest = fmax(scan->warmest, curves->simulated[curves->simulated_count - 1]);
            scan->verdict = verdict_worse(scan->verdict, verdict_of_size(curves).kind);
        }
}

/* The largest of the sizes that most substrate energies have. */
static void choose_scan(struct scan *scan, const struct analysis *analysis)
{
    int best = 0, most = 0;
    for (const struct model_analysis *m = analysis->models; m < analysis->models + analysis->model_count; m++)
        for (int place = 0; is_in_scan(m, &scan->model) && place < m->with[BOUNDARY_FRAME].sizes; place++) {
            const int size = m->all_sizes[place].model.size;
            fill_scan(scan, analysis, size);
            if (scan->count < most || (scan->count == most && size < best)) continue;
            most = scan->count;
            best = size;
        }
    fill_scan(scan, analysis, best);
}

static struct figure *begin_scan(struct gallery *gallery, const struct scan *scan, const char *kind)
{
    char name[FIGURE_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s_%s", model_name(&scan->model).text, kind);
    struct figure *figure = figure_begin(gallery, NULL, name, LAYOUT_KEY_RIGHT);
    if (!figure) return NULL;
    figure_verdict(figure, scan->verdict);
    figure_say(figure, "set label 1 '%s, " ITALIC("L") " = %d' at screen 0.175, screen 0.96 font ',19'",
               model_markup(&scan->model).text, scan->model.size);
    return figure;
}

static double temperature_at(const struct scan *scan, double step)
{
    return scan->coldest + (scan->warmest - scan->coldest) * step / MAP_STEPS;
}

static void plot_bare_shares(struct gallery *gallery, const struct scan *scan)
{
    struct figure *figure = begin_scan(gallery, scan, "phi_by_substrate");
    if (!figure) return;
    figure_caption(figure,
                   "The bare share $φ$ of the substrate against temperature, for each substrate energy. Lines are "
                   "reweighted, and markers are at the simulated temperatures.");
    figure_axes(figure, "temperature " ITALIC("T"), OBSERVABLES[OBS_PHI].label);
    figure_x_range(figure, temperature_at(scan, -2), temperature_at(scan, MAP_STEPS + 2));
    figure_say(figure, "set yrange [0:1]; set key invert title 'substrate'");
    for (int i = 0; i < scan->count; i++) {
        if (!series_is_shown(i, scan->count)) continue;
        const struct curves *size = scan->columns[i].size;
        const struct series_style style = series_style(i, scan->count);
        figure_block(figure, "substrate = %g, reweighted: T phi", size->model.substrate);
        for (int step = 0; step <= MAP_STEPS; step++)
            FIGURE_ROW(figure, temperature_at(scan, step), curves_at(size, OBS_PHI, temperature_at(scan, step)).value);
        figure_plot(figure, "with lines lw 1.8 %s notitle", style.line);
        figure_block(figure, "substrate = %g, simulated: T phi phi_err", size->model.substrate);
        for (int k = 0; k < size->simulated_count; k++) {
            const struct estimate phi = curves_at(size, OBS_PHI, size->simulated[k]);
            FIGURE_ROW(figure, size->simulated[k], phi.value, phi.error);
        }
        figure_plot(figure, "with yerrorbars lw 1.3 %s title '%g'", style.points, size->model.substrate);
    }
}

/* Halfway to the neighbouring substrate energy on that side, or as far as on the other side. */
static double edge_of(const struct scan *scan, int i, int side)
{
    const bool is_last = i + side < 0 || i + side == scan->count;
    const double own = scan->columns[i].size->model.substrate;
    return own + side * fabs(scan->columns[is_last ? i - side : i + side].size->model.substrate - own) / 2;
}

/* Writes the word amid the cells whose phi lies in the range, and that are colder than their peak if it has any. */
static void name_phase(struct figure *figure, const struct scan *scan, const char *word, double least, double most)
{
    double area = 0, x = 0, y = 0;
    for (int i = 0; i < scan->count; i++) {
        const double left = edge_of(scan, i, -1), right = edge_of(scan, i, 1);
        const double peak = peak_of_size(scan->columns[i].size).temperature.value;
        for (int step = 0; step < MAP_STEPS; step++) {
            const double t = temperature_at(scan, step + 0.5), phi = curves_at(scan->columns[i].size, OBS_PHI, t).value;
            if (!(phi >= least && phi <= most) || t > peak) continue;
            area += right - left;
            x += (right - left) * (left + right) / 2;
            y += (right - left) * t;
        }
    }
    if (area > 0) figure_say(figure, "set label '%s' at %.6g, %.6g center front font ',21'", word, x / area, y / area);
}

static void add_peaks(struct figure *figure, const struct scan *scan, bool growing)
{
    struct peaks peaks;
    figure_block(figure, "peaks of c %s: substrate T T_err", growing ? "that grow" : "not seen to grow");
    for (const struct column *column = scan->columns; column < scan->columns + scan->count; column++) {
        peaks_find(&peaks, column->model, BOUNDARY_FRAME);
        const struct estimate t = peaks.of[column->size - column->model->all_sizes].temperature;
        if ((peaks.growth == GROWTH_YES) == growing)
            FIGURE_ROW(figure, column->size->model.substrate, t.value, t.error);
    }
    figure_plot(figure, POINTS "pt %d ps 1 lc 'black' title '%s'", growing ? 7 : 6, growing ? "growing" : "other");
}

static void plot_phases(struct gallery *gallery, const struct scan *scan)
{
    struct figure *figure = begin_scan(gallery, scan, "phases");
    if (!figure) return;
    const double left = edge_of(scan, 0, -1), right = edge_of(scan, scan->count - 1, 1);
    const double tc = left < 0 ? published_exact(&scan->model).of[QUANTITY_TC].value : NAN;
    figure_caption(
        figure,
        "The bare share $φ$ over the plane of substrate energy and temperature, with a column for each energy that was "
        "run. "
        "At this size the substrate is bare where $φ$ is near 1 and covered where it is near 0; grey has no data. "
        "Points are "
        "the peaks of the specific heat, filled if their height grows with $L$.%s",
        isnan(tc) ? ""
                  : " The dashed line is the exact $T_c$ without a substrate energy, which the covered phase shares.");
    figure_axes(figure, SUBSTRATE_LABEL, "temperature " ITALIC("T"));
    figure_x_range(figure, left, right);
    figure_say(figure, "set yrange [%.8g:%.8g]; set tics front; set key title 'peaks of " ITALIC("c") "'",
               scan->coldest, scan->warmest);
    figure_say(figure, "set object rectangle from graph 0, 0 to graph 1, 1 behind fc rgb '#BBBBBB' fs solid noborder");
    figure_say(figure,
               "set palette defined (0 '#56A0D8', 0.5 '#FFFFFF', 1 '#E6A23C'); set cbrange [0:1]; set cbtics 0.5");
    figure_say(figure, "set colorbox user origin 0.81, 0.16 size 0.03, 0.42; set cblabel 'bare share φ'");
    name_phase(figure, scan, "bare", 1 - MOST_PHI_IF_COVERED, 1);
    name_phase(figure, scan, "covered", 0, MOST_PHI_IF_COVERED);
    figure_block(figure, "cells: substrate T left right bottom top phi");
    for (int i = 0; i < scan->count; i++)
        for (int step = 0; step < MAP_STEPS; step++) {
            const struct curves *size = scan->columns[i].size;
            const double t = temperature_at(scan, step + 0.5);
            FIGURE_ROW(figure, size->model.substrate, t, edge_of(scan, i, -1), edge_of(scan, i, 1),
                       temperature_at(scan, step), temperature_at(scan, step + 1), curves_at(size, OBS_PHI, t).value);
        }
    figure_plot(figure, "using 1:2:3:4:5:6:7 with boxxyerror lc palette fs solid notitle");
    figure_block(figure, "the exact Tc without a substrate energy: substrate T");
    FIGURE_ROW(figure, left, tc);
    FIGURE_ROW(figure, fmin(right, 0), tc);
    figure_plot(figure, "with lines dt 2 lw 1.5 lc 'black' notitle");
    add_peaks(figure, scan, true);
    add_peaks(figure, scan, false);
}

void plot_substrate_scans(struct gallery *gallery, const struct analysis *analysis)
{
    struct scan scan = {.columns = calloc((size_t)analysis->model_count + 1, sizeof *scan.columns)};
    gallery->failed |= !scan.columns;
    for (int i = 0; scan.columns && i < analysis->model_count; i++) {
        scan.model = analysis->models[i].model;
        scan.model.substrate = 0;
        int first = 0;
        while (first <= i && !is_in_scan(&analysis->models[first], &scan.model)) first++;
        if (first != i) continue;
        choose_scan(&scan, analysis);
        if (scan.count < 2 || !(scan.coldest < scan.warmest)) continue;
        plot_phases(gallery, &scan);
        plot_bare_shares(gallery, &scan);
    }
    free(scan.columns);
}
