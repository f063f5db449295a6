#include "report/figure/figure.h"

#include <stdarg.h>
#include <stdlib.h>

#include "model/family.h"
#include "report/figure/gnuplot.h"

static const struct {
    int width, height;
    const char *settings;
} layouts[LAYOUT_COUNT] = {[LAYOUT_KEY_RIGHT] = {760, 540,
                                                 "set lmargin at screen 0.175; set rmargin at screen 0.775\n"
                                                 "set bmargin at screen 0.16; set tmargin at screen 0.875\n"
                                                 "set key at screen 0.78, screen 0.875 top left"},
                           [LAYOUT_KEY_ABOVE] = {760, 540,
                                                 "set lmargin at screen 0.175; set rmargin at screen 0.96\n"
                                                 "set bmargin at screen 0.16; set tmargin at screen 0.8\n"
                                                 "set key at screen 0.13, screen 0.925 top left maxrows 2"},
                           [LAYOUT_PICTURE] = {760, 540,
                                               "set lmargin at screen 0.02; set rmargin at screen 0.84\n"
                                               "set bmargin at screen 0.02; set tmargin at screen 0.91\n"
                                               "set size ratio -1\n"
                                               "set key at screen 0.84, screen 0.91 top left invert"},
                           [LAYOUT_PAIR] = {1400, 520, "set key at screen 0.875, screen 0.9 top left"},
                           [LAYOUT_WIDE] = {1600, 800, "set key at screen 0.865, screen 0.91 top left"},
                           [LAYOUT_LONG_KEY] = {1520, 540,
                                                "set lmargin at screen 0.0875; set rmargin at screen 0.3875\n"
                                                "set bmargin at screen 0.16; set tmargin at screen 0.875\n"
                                                "set key at screen 0.39, screen 0.875 top left"}};

/* A PDF is as wide as one column of a journal, or as two. The scales give it the proportions of the SVG. */
static const double CM_PER_PIXEL = 8.6 / 760, PDF_FONT_SCALE = 0.3, PDF_LINE_SCALE = 0.8, PDF_POINT_SCALE = 0.55;

static void write_preamble(struct figure *figure)
{
    const int width = layouts[figure->layout].width, height = layouts[figure->layout].height;
    figure_say(figure,
               "# In this directory, `gnuplot %s.gp` draws the figure again, and with -e " GNUPLOT_AS_PDF " as a PDF.",
               figure->name);
    figure_say(figure, "set encoding utf8; set minussign\nif (exists('pdf')) {");
    figure_say(
        figure,
        "    set terminal pdfcairo size %.4gcm,%.4gcm enhanced font 'Arial,17' fontscale %g linewidth %g pointscale %g",
        width * CM_PER_PIXEL, height * CM_PER_PIXEL, PDF_FONT_SCALE, PDF_LINE_SCALE, PDF_POINT_SCALE);
    figure_say(figure, "    set output '%s.pdf'; label_offset = 0\n} else {", figure->name);
    figure_say(figure, "    set terminal svg size %d,%d dynamic enhanced font 'Arial,17' background 'white'", width,
               height);
    figure_say(figure, "    set output '%s.svg'; label_offset = 1\n}\ndata = '%s.dat'", figure->name, figure->name);
    /* The box is a white disc under each point, which hides a short error bar. gnuplot 5.4 takes a size of 0 for 1. */
    figure_say(figure, "set border linewidth 1.2; set errorbars 1.3; set pointsize 0.8; set pointintervalbox 1e-4");
    figure_say(figure, "set key Left reverse samplen 1.5\n%s", layouts[figure->layout].settings);
    if (figure->model)
        figure_say(figure, "set label 1 '%s' at screen %g, screen 0.96 font ',19'",
                   model_markup(&figure->model->model).text, figure->layout >= LAYOUT_PAIR ? 0.08 : 0.175);
}

struct figure *figure_begin(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                            enum layout layout)
{
    struct figure **end = &gallery->first;
    while (*end) end = &(*end)->next;
    struct figure *figure = *end = calloc(1, sizeof *figure);
    if (!figure || !buffer_open(&figure->script) || !buffer_open(&figure->data)) {
        gallery->failed = true;
        return NULL;
    }
    figure->model = model;
    figure->layout = layout;
    figure->says_torus = model && model->boundaries == ON_TORUS && model_has(&model->model, HAS_FLAT_STEPS);
    (void)snprintf(figure->name, sizeof figure->name, "%s%s%s", model ? model_name(&model->model).text : "",
                   figure->says_torus ? "_periodic_"
                   : model            ? "_"
                                      : "",
                   kind);
    write_preamble(figure);
    if (figure->says_torus) figure_say(figure, "set label 98 'torus' at screen 0.99, screen 0.03 right font ',16'");
    return figure;
}

void figure_caption(struct figure *figure, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    (void)vsnprintf(figure->caption, sizeof figure->caption, format, values);
    va_end(values);
}

void figure_verdict(struct figure *figure, enum verdict verdict)
{
    if (verdict == VERDICT_OK) return;
    figure->verdict = VERDICTS[verdict].name;
    figure_say(figure,
               "set label 99 'verdict: %s' at screen 0.01, screen 0.03 noenhanced front textcolor rgb '#a33f00'",
               figure->verdict);
}

void figure_say(struct figure *figure, const char *format, ...)
{
    if (figure->plotting) (void)fputc('\n', figure->script.stream);
    figure->plotting = false;
    va_list values;
    va_start(values, format);
    (void)vfprintf(figure->script.stream, format, values);
    va_end(values);
    (void)fputc('\n', figure->script.stream);
}

void figure_axes(struct figure *figure, const char *x, const char *y)
{
    figure_say(figure, "set xlabel '%s' font ',20'\nset ylabel '%s' font ',20' offset label_offset", x, y);
}

double figure_round_step(double value)
{
    const double decade = pow(10, floor(log10(value) + 1e-9)), digit = value / decade + 1e-9;
    return decade * (digit < 2 ? 2 : digit < 5 ? 5 : 10);
}

void figure_x_range(struct figure *figure, double low, double high)
{
    if (low < high)
        figure_say(figure, "set xrange [%.10g:%.10g]; set xtics %g", low, high, figure_round_step((high - low) / 7));
}

void figure_log_axis(struct figure *figure, char axis, double least, double most)
{
    const double room = pow(fmax(most / least, 1.001), 0.07), low = least / room, high = most * room;
    const double step = high < 8 * low ? figure_round_step((high - low) / 7) : 0;
    figure_say(figure, "set logscale %c; set %crange [%.8g:%.8g]; unset m%ctics", axis, axis, low, high, axis);
    if (high > 300 * low) return;
    double tic = step != 0 ? step * ceil(low / step) : figure_round_step(low);
    (void)fprintf(figure->script.stream, "set %ctics (%g", axis, tic);
    while ((tic = step != 0 ? tic + step : figure_round_step(tic)) <= high)
        (void)fprintf(figure->script.stream, ", %g", tic);
    figure_say(figure, ")");
}

void figure_block(struct figure *figure, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    (void)vsnprintf(figure->heading, sizeof figure->heading, format, values);
    va_end(values);
    figure->rows = 0;
}

void figure_gap(struct figure *figure)
{
    figure->gap = true;
}

/* To gnuplot one blank line breaks a curve, and two start the next block. */
void figure_row(struct figure *figure, const double *values, size_t count)
{
    FILE *stream = figure->data.stream;
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i])) {
            figure_gap(figure);
            return;
        }
    if (figure->rows++ == 0) {
        (void)fprintf(stream, "%s# index %d, %s\n", figure->blocks ? "\n\n" : "", figure->blocks, figure->heading);
        figure->blocks++;
    } else if (figure->gap) {
        (void)fputc('\n', stream);
    }
    figure->gap = false;
    for (size_t i = 0; i < count; i++) (void)fprintf(stream, "%.10g%c", values[i], i + 1 < count ? '\t' : '\n');
}

void figure_plot(struct figure *figure, const char *format, ...)
{
    if (figure->rows == 0) return;
    (void)fprintf(figure->script.stream, "%s data index %d ", figure->plotting ? ", \\\n    " : "plot",
                  figure->blocks - 1);
    va_list values;
    va_start(values, format);
    (void)vfprintf(figure->script.stream, format, values);
    va_end(values);
    figure->plotting = true;
    figure->plots++;
}

void figure_level(struct figure *figure, const char *title, double value, double left, double right)
{
    figure_block(figure, "a level: x y");
    FIGURE_ROW(figure, left, value);
    FIGURE_ROW(figure, right, value);
    figure_plot(figure, "with lines dt 2 lw 1.5 " GREY " title '%s'", title);
}

static void drop_figure(struct figure **link)
{
    struct figure *figure = *link;
    *link = figure->next;
    buffer_free(&figure->script);
    buffer_free(&figure->data);
    free(figure->svg);
    free(figure);
}

bool gallery_close(struct gallery *gallery, struct error *error)
{
    for (struct figure **link = &gallery->first; *link && !gallery->failed;) {
        figure_say(*link, "unset multiplot\nunset output");
        if ((*link)->plots == 0)
            drop_figure(link);
        else
            link = &(*link)->next;
    }
    return !gallery->failed || FAIL(error, "out of memory for the figures");
}

void gallery_free(struct gallery *gallery)
{
    while (gallery->first) drop_figure(&gallery->first);
}
