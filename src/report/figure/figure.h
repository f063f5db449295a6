/* A figure is a gnuplot script and its data, put together in memory.
 *
 *     struct figure *figure = figure_begin(gallery, model, "binder", LAYOUT_KEY_RIGHT);
 *     if (!figure) return;
 *     figure_axes(figure, "T", "U");
 *     figure_block(figure, "T U U_err");
 *     for (each point) FIGURE_ROW(figure, temperature, u.value, u.error);
 *     figure_plot(figure, "with yerrorbars title 'U'");
 *
 * A script is a program, so nothing that a user has named may go into one: only numbers and fixed words do. */
#ifndef TERRACE_REPORT_FIGURE_FIGURE_H
#define TERRACE_REPORT_FIGURE_FIGURE_H

#include "analysis/analysis.h"
#include "report/buffer.h"
#include "report/figure/style.h"

/* The key is never inside the frame, so it cannot hide data. From LAYOUT_PAIR on they are twice as wide, for several
 * panels or for long titles in the key. */
enum layout {
    LAYOUT_KEY_RIGHT,
    LAYOUT_KEY_ABOVE,
    LAYOUT_PICTURE,
    LAYOUT_PAIR,
    LAYOUT_WIDE,
    LAYOUT_LONG_KEY,
    LAYOUT_COUNT
};

enum { FIGURE_NAME_SIZE = 320 };

struct figure {
    struct figure *next;
    const struct model_analysis *model; /* NULL if it is about all of them */
    bool says_torus;                    /* it shows runs on a torus, of a model that could have a frame */
    enum layout layout;
    char name[FIGURE_NAME_SIZE], caption[768];
    const char *verdict; /* NULL if it is ok */
    struct buffer script, data;
    char heading[128]; /* of the current block */
    int blocks, rows;  /* blocks that have rows; rows of the current block */
    int plots;
    bool gap, plotting; /* whether a blank line is due; whether the script ends inside a plot command */
    bool has_pdf;
    char *svg; /* NULL until gnuplot has drawn it */
};

/* Starts as {0}. */
struct gallery {
    struct figure *first;
    bool failed; /* memory ran out */
};

/* NULL if memory runs out. */
struct figure *figure_begin(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                            enum layout layout);

/* In the markup of report/page/markup.h. */
void figure_caption(struct figure *figure, const char *format, ...) PRINTF_LIKE(2, 3);

/* Before the first plot: stamps a verdict other than ok on the figure itself, which may be shown without the page. */
void figure_verdict(struct figure *figure, enum verdict verdict);

/* A line of the script. It ends the plot command before it, and so a panel. */
void figure_say(struct figure *figure, const char *format, ...) PRINTF_LIKE(2, 3);
void figure_axes(struct figure *figure, const char *x, const char *y);

/* The next tic above `value`: 1, 2, 5, 10 and so on. */
double figure_round_step(double value);

/* Sets the range of x, with few enough tics for long numbers. Does nothing unless low < high. */
void figure_x_range(struct figure *figure, double low, double high);

/* Makes the axis 'x' or 'y' logarithmic, with room for these two values and with tics however close they are. */
void figure_log_axis(struct figure *figure, char axis, double least, double most);

/* Starts a block of data under a comment that names its columns. */
void figure_block(struct figure *figure, const char *format, ...) PRINTF_LIKE(2, 3);

/* A row that is not all finite is left out, and breaks the line as figure_gap does. */
void figure_row(struct figure *figure, const double *values, size_t count);
#define FIGURE_ROW(figure, ...)                                                                                        \
    figure_row(figure, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}) / sizeof(double))
void figure_gap(struct figure *figure);

/* Draws the current block, unless it is empty. */
void figure_plot(struct figure *figure, const char *format, ...) PRINTF_LIKE(2, 3);

/* Draws a reference value across the frame, from `left` to `right`. */
void figure_level(struct figure *figure, const char *title, double value, double left, double right);

/* Completes the scripts and data, and drops the figures that have nothing to show. */
MUST_CHECK bool gallery_close(struct gallery *gallery, struct error *error);
void gallery_free(struct gallery *gallery);

#endif
