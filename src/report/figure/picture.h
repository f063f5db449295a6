/* What the pictures of a surface share on both lattices. */
#ifndef TERRACE_REPORT_FIGURE_PICTURE_H
#define TERRACE_REPORT_FIGURE_PICTURE_H

#include "report/figure/figure.h"

/* Each picture has at most this many sites across, and about this many unit steps. */
enum { RELIEF_SIDE = 40, RELIEF_STEPS = 900, LOOPS_SIDE = 14, LOOPS_STEPS = 220 };

#define LOOPS_EXPLANATION                                                                                              \
    "Arrows have the higher side on their left, and one head for each unit of the step, up to three."

/* A square part of a surface. */
struct window {
    const int16_t *heights;
    int size;
    double temperature;
    int left, bottom, side;
    int lowest, highest;
    bool is_periodic;
    int32_t winding[2];
};

/* From the window's corner. The frame has height 0, and a torus goes on with its twist. */
int window_height(const struct window *window, int x, int y);

/* Most of a large surface is flat, so the window goes where the steps are. It shrinks if they are too many. */
struct window window_crop(struct window whole, int side, int most_steps);

/* NULL if memory runs out. */
struct figure *picture_begin(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                             const struct window *window, const char *explanation);

/* Fills the polygons of the current block, which are given in the script's u(x, y) and v(x, y, h), with the colour of
 * a height. That is darkened by a `light` below 1, or paled by one above. */
void picture_fill(struct figure *figure, const struct window *window, int level, double light, bool in_key);

/* The rows of a step: its line, or its arrowheads. It has the length 1 or less, and (dx, dy) has its left side higher
 * by `step`. */
void picture_add_step(struct figure *figure, const double middle[2], double dx, double dy, int step, bool heads);
void picture_plot_steps(struct figure *figure, bool heads, double length);

struct position {
    double x, y;
};

/* On the honeycomb, site (x, y) is a hexagon with its centre at (x - y / 2, y sqrt(3) / 2). Its sides count
 * anticlockwise from the east, and side k runs from corner k to corner k + 1. */
struct position hexagon_corner(int x, int y, int corner);

/* All of a torus, with the loops that wind. */
void picture_torus(struct gallery *gallery, const struct model_analysis *model, struct window whole);

/* Both pictures, with the sites as hexagons. */
void picture_honeycomb(struct gallery *gallery, const struct model_analysis *model, struct window whole);

#endif
