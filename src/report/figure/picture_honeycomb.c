/* The pictures of a surface on the honeycomb, whose sites are hexagons. */
#include "report/figure/picture.h"

enum { SIDES = 6, FIRST_SEEN_SIDE = 4 };

/* Beyond each side. */
static const int neighbour_x[SIDES] = {1, 1, 0, -1, -1, 0}, neighbour_y[SIDES] = {0, 1, 1, 0, -1, -1};

static bool is_inside(const struct window *window, int x, int y)
{
    return x >= 0 && y >= 0 && x < window->side && y < window->side;
}

static void add_corner(struct figure *figure, int x, int y, int corner, int level)
{
    const struct position point = hexagon_corner(x, y, corner);
    FIGURE_ROW(figure, round(1e3 * point.x) / 1e3, round(1e3 * point.y) / 1e3, level);
}

static void add_tops(struct figure *figure, const struct window *window, int level, double light)
{
    figure_block(figure, "hexagons at height %d, six corners each: x y h", level);
    for (int site = 0; site < window->side * window->side; site++) {
        const int x = site % window->side, y = site / window->side;
        if (window_height(window, x, y) != level) continue;
        for (int corner = 0; corner < SIDES; corner++) add_corner(figure, x, y, corner, level);
        figure_gap(figure);
    }
    picture_fill(figure, window, level, light, true);
}

/* In the layer below `level`. The picture's own rim is cut open. */
static void add_walls(struct figure *figure, const struct window *window, int level, int side)
{
    figure_block(figure, "walls below height %d, four corners each: x y h", level);
    for (int site = 0; site < window->side * window->side; site++) {
        const int x = site % window->side, y = site / window->side;
        const int beyond_x = x + neighbour_x[side], beyond_y = y + neighbour_y[side];
        const bool hidden = is_inside(window, beyond_x, beyond_y) && window_height(window, beyond_x, beyond_y) >= level;
        if (window_height(window, x, y) < level || hidden) continue;
        for (int i = 0; i < 4; i++) add_corner(figure, x, y, side + (i == 1 || i == 2), level - i / 2);
        figure_gap(figure);
    }
    picture_fill(figure, window, level, side == FIRST_SEEN_SIDE ? 0.75 : 0.5, false);
}

static struct figure *begin(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                            const struct window *window, const char *explanation)
{
    struct figure *figure = picture_begin(gallery, model, kind, window, explanation);
    if (figure) figure_say(figure, "unset border; unset tics; set autoscale noextend; set style fill solid border");
    return figure;
}

static void plot_relief(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure = begin(gallery, model, "surface", &window, "Colour shows the height of each hexagon.");
    if (!figure) return;
    figure_say(figure, "u(x, y) = x; v(x, y, h) = 0.8 * y + 0.7 * (h - %d)", window.lowest);
    for (int level = window.lowest; level <= window.highest; level++) {
        for (int side = FIRST_SEEN_SIDE; side < SIDES; side++) add_walls(figure, &window, level, side);
        add_tops(figure, &window, level, 1.25);
    }
}

static void add_arrows(struct figure *figure, const struct window *window, bool heads)
{
    figure_block(figure, heads ? "arrowheads: x y dx dy" : "edges: x y dx dy step");
    for (int edge = 0; edge < SIDES * window->side * window->side; edge++) {
        const int side = edge % SIDES, x = edge / SIDES % window->side, y = edge / SIDES / window->side;
        const int beyond_x = x + neighbour_x[side], beyond_y = y + neighbour_y[side];
        if (side >= SIDES / 2 && is_inside(window, beyond_x, beyond_y)) continue;
        const struct position from = hexagon_corner(x, y, side), to = hexagon_corner(x, y, side + 1);
        picture_add_step(figure, (const double[]){(from.x + to.x) / 2, (from.y + to.y) / 2}, to.x - from.x,
                         to.y - from.y, window_height(window, x, y) - window_height(window, beyond_x, beyond_y), heads);
    }
    picture_plot_steps(figure, heads, 0.75);
}

static void plot_loops(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure =
        begin(gallery, model, "loops", &window, "The loops lie on the honeycomb. " LOOPS_EXPLANATION);
    if (!figure) return;
    figure_say(figure, "set style fill solid border lc 'white'; u(x, y) = x; v(x, y, h) = y");
    for (int level = window.lowest; level <= window.highest; level++) add_tops(figure, &window, level, 2);
    add_arrows(figure, &window, false);
    add_arrows(figure, &window, true);
}

void picture_honeycomb(struct gallery *gallery, const struct model_analysis *model, struct window whole)
{
    plot_relief(gallery, model, window_crop(whole, RELIEF_SIDE * 3 / 4, RELIEF_STEPS));
    plot_loops(gallery, model, window_crop(whole, LOOPS_SIDE - 2, LOOPS_STEPS));
}
