/* A whole period of a surface on a torus, from above, with the loops that wind. */
#include <limits.h>
#include <stdlib.h>

#include "report/figure/winding_loops.h"

/* Terraces with more corners than this would make the page too heavy, and are left white. */
enum { MOST_CORNERS = 16000, ARROWS_ACROSS = 6 };

struct top_view {
    struct figure *figure;
    const struct window *window;
    int sides; /* of a site */
};

/* Side k of a site runs from corner k to corner k + 1. */
static struct position corner_of(const struct top_view *view, int x, int y, int corner)
{
    if (view->sides != DIRECTIONS) return hexagon_corner(x, y, corner);
    return (struct position){x + (corner % 4 < 2), y + (corner % 4 == 1 || corner % 4 == 2)};
}

static void add_corner(const struct top_view *view, int x, int y, int corner)
{
    const struct position point = corner_of(view, x, y, corner);
    FIGURE_ROW(view->figure, round(1e3 * point.x) / 1e3, round(1e3 * point.y) / 1e3, window_height(view->window, x, y));
}

/* The sites from `first` to `last` of one row. */
static void add_polygon(const struct top_view *view, int first, int last, int y)
{
    const bool zigzags = view->sides != DIRECTIONS;
    for (int corner = 0; corner < 2; corner++) add_corner(view, last, y, corner);
    for (int x = last; x >= first; x--)
        for (int corner = 2; zigzags && corner < 4; corner++) add_corner(view, x, y, corner);
    for (int corner = 0; corner < 2; corner++) add_corner(view, first, y, view->sides / 2 + corner);
    for (int x = first; x <= last; x++)
        for (int corner = 5; zigzags && corner < 7; corner++) add_corner(view, x, y, corner);
    figure_gap(view->figure);
}

static bool terraces_fit(const struct top_view *view)
{
    const int size = view->window->size;
    int64_t corners = view->sides == DIRECTIONS ? 0 : 4 * (int64_t)size * size;
    for (int site = 0; site < size * size && corners <= MOST_CORNERS; site++)
        if (window_height(view->window, site % size, site / size) !=
            window_height(view->window, site % size - 1, site / size))
            corners += 4;
    return corners <= MOST_CORNERS;
}

static void add_terraces(const struct top_view *view, int level)
{
    const struct window *window = view->window;
    figure_block(view->figure, "rows of sites at height %d, as polygons: x y h", level);
    for (int y = 0; y < window->size; y++)
        for (int first = 0, end; first < window->size; first = end + 1) {
            for (end = first; end < window->size && window_height(window, end, y) == level;) end++;
            if (end > first) add_polygon(view, first, end - 1, y);
        }
    picture_fill(view->figure, window, level, 1.6, true);
}

/* Lines, or an arrowhead wherever they cross a coarse mesh. */
static void add_loops(const struct top_view *view, const uint8_t *marks, bool heads)
{
    const int size = view->window->size, mesh = 1 + size / ARROWS_ACROSS;
    figure_block(view->figure, "%s of the loops that wind: x y dx dy", heads ? "arrowheads" : "edges");
    for (int site = 0; site < size * size; site++)
        for (int side = 0, x = site % size, y = site / size; side < view->sides; side++) {
            if (!(marks[site] >> side & 1) || (heads && (side % (view->sides / 2) ? x : y) % mesh != mesh / 2))
                continue;
            const struct position from = corner_of(view, x, y, side), to = corner_of(view, x, y, side + 1);
            FIGURE_ROW(view->figure, round(1e3 * from.x) / 1e3, round(1e3 * from.y) / 1e3,
                       round(1e3 * (to.x - from.x)) / 1e3, round(1e3 * (to.y - from.y)) / 1e3);
        }
    if (heads)
        figure_plot(view->figure,
                    "using 1:2:($3 * 0.7):($4 * 0.7) with vectors head filled size first %g, 24 fixed lw 0.5 " RED
                    " notitle",
                    0.035 * size);
    else
        figure_plot(view->figure, "with vectors nohead lw %g " RED " notitle", size > 64 ? 1.5 : 3);
}

static void add_rim(const struct top_view *view)
{
    const int last = view->window->size - 1, half = view->sides / 2;
    const int corners[][3] = {{last, 0, 0},
                              {last, last, 1},
                              {0, last, view->sides == DIRECTIONS ? 2 : half},
                              {0, 0, view->sides == DIRECTIONS ? 3 : half + 1}};
    figure_block(view->figure, "the rim of the period: x y h");
    for (int i = 0; i <= 4; i++) add_corner(view, corners[i % 4][0], corners[i % 4][1], corners[i % 4][2]);
    figure_plot(view->figure, "with lines dt 2 " GREY " notitle");
}

void picture_torus(struct gallery *gallery, const struct model_analysis *model, struct window whole)
{
    const struct window window = window_crop(whole, whole.size, INT_MAX);
    const bool is_honeycomb = model->model.lattice == LATTICE_HONEYCOMB;
    struct top_view view = {NULL, &window, is_honeycomb ? MOST_NEIGHBOURS : DIRECTIONS};
    const bool coloured = terraces_fit(&view);
    char explanation[256];
    (void)snprintf(
        explanation, sizeof explanation,
        "One whole period from above%s. The winding is (%d, %d). Loops that wind, if there are any, are red, "
        "and have the higher side on their left.",
        coloured ? ", coloured by height" : "", window.winding[0], window.winding[1]);
    uint8_t *marks = winding_loops_find(&window, is_honeycomb);
    gallery->failed |= !marks;
    view.figure = marks ? picture_begin(gallery, model, "windings", &window, explanation) : NULL;
    if (view.figure) {
        figure_say(view.figure, "set label '" ITALIC("W") " = (%d, %d)' at screen 0.97, screen 0.12 right font ',19'",
                   window.winding[0], window.winding[1]);
        figure_say(view.figure, "unset border; unset tics; set autoscale noextend; set style fill solid border");
        figure_say(view.figure,
                   "set offsets graph 0.02, graph 0.02, graph 0.02, graph 0.02; u(x, y) = x; v(x, y, h) = y");
        for (int level = window.lowest; coloured && level <= window.highest; level++) add_terraces(&view, level);
        if (!coloured) add_rim(&view);
        add_loops(&view, marks, false);
        add_loops(&view, marks, true);
    }
    free(marks);
}
