/* Colours, markers and symbols that the figures share, in gnuplot's words. */
#ifndef TERRACE_REPORT_FIGURE_STYLE_H
#define TERRACE_REPORT_FIGURE_STYLE_H

#include "model/parameters.h"
#include "stats/moments.h"

enum { MOST_SERIES = 12, LINE_STEPS = 60 };

/* Okabe and Ito's colours, which stay apart in every common kind of colour blindness. */
#define BLUE "lc rgb '#0072B2'"
#define RED "lc rgb '#D55E00'"
#define GREY "lc rgb '#555555'"
#define ITALIC(text) "{/:Italic " text "}"
#define SIZE_LABEL "size " ITALIC("L")
#define ROOM_ABOVE_AND_BELOW "set offsets 0, 0, graph 0.04, graph 0.04"
#define POINTS "with yerrorbars lw 1.5 "

/* For one of an ordered family: a colour that grows lighter along it, and a marker that differs from its neighbours'.
 */
struct series_style {
    char line[24], points[48];
};
struct series_style series_style(int place, int count);

/* The line of a fit with this Q, in the given colour. That of a rejected one is thin, dotted and grey. */
struct line_style {
    char text[48];
};
struct line_style fit_style(double q, const char *colour);

/* Colours are 0xRRGGBB. This one lies that share of the way between two. */
unsigned mix_colours(unsigned from, unsigned to, double share);

/* From dark blue at 0 to yellow at 1. */
unsigned ramp_colour(double share);

/* Whether to show this one of a family, so that at most MOST_SERIES are shown. */
bool series_is_shown(int place, int count);

/* As model_symbols, in gnuplot's markup, since not every font has a subscript 1. */
struct model_text model_markup(const struct model *model);

#endif
