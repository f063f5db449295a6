#include "report/figure/picture.h"

#include <limits.h>
#include <stdlib.h>

int window_height(const struct window *window, int x, int y)
{
    x += window->left;
    y += window->bottom;
    if (window->is_periodic) {
        const int size = window->size, own_x = (x % size + size) % size, own_y = (y % size + size) % size;
        return window->heights[own_y * size + own_x] + (x - own_x) / size * window->winding[0] +
               (y - own_y) / size * window->winding[1];
    }
    return x < 0 || y < 0 || x >= window->size || y >= window->size ? 0 : window->heights[y * window->size + x];
}

struct position hexagon_corner(int x, int y, int corner)
{
    const double angle = (2 * corner - 1) * M_PI / MOST_NEIGHBOURS, root = sqrt(3);
    return (struct position){x - y / 2.0 + cos(angle) / root, y * root / 2 + sin(angle) / root};
}

static int count_steps(const struct window *window)
{
    int steps = 0;
    for (int y = 0; y < window->side; y++)
        for (int x = 0; x < window->side; x++) {
            const int height = window_height(window, x, y);
            steps += abs(height - window_height(window, x - 1, y)) + abs(height - window_height(window, x, y - 1));
        }
    return steps;
}

struct window window_crop(struct window whole, int side, int most_steps)
{
    struct window best = whole, tried = whole;
    const int stride = 1 + whole.size / 50;
    tried.side = side < whole.size ? side : whole.size;
    int most = -1;
    for (tried.bottom = 0; tried.bottom + tried.side <= whole.size; tried.bottom += stride)
        for (tried.left = 0; tried.left + tried.side <= whole.size; tried.left += stride) {
            const int steps = count_steps(&tried);
            if (steps <= most) continue;
            most = steps;
            best = tried;
        }
    for (; best.side > 4 && count_steps(&best) > most_steps; best.side -= 2) best.left++, best.bottom++;
    best.lowest = INT_MAX;
    best.highest = INT_MIN;
    for (int site = 0; site < best.side * best.side; site++) {
        const int height = window_height(&best, site % best.side, site / best.side);
        if (height < best.lowest) best.lowest = height;
        if (height > best.highest) best.highest = height;
    }
    return best;
}

struct figure *picture_begin(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                             const struct window *window, const char *explanation)
{
    struct figure *figure = figure_begin(gallery, model, kind, LAYOUT_PICTURE);
    if (!figure) return NULL;
    figure_verdict(figure, verdict_of_sizes(model));
    char part[64] = "";
    if (window->side < window->size)
        (void)snprintf(part, sizeof part, ": %d × %d sites where steps are densest", window->side, window->side);
    figure_caption(figure, "The last surface of $L$ = %d at $T$ = %.5g%s. %s", window->size, window->temperature, part,
                   explanation);
    figure_say(figure,
               "set label '" ITALIC("L") " = %d,  " ITALIC("T") " = %.5g' at screen 0.97, screen 0.96 right "
                                                                "font ',19'",
               window->size, window->temperature);
    return figure;
}

static unsigned level_colour(const struct window *window, int level, double light)
{
    const unsigned base = ramp_colour(0.3 + 0.7 * (level - window->lowest) / fmax(window->highest - window->lowest, 2));
    return light < 1 ? mix_colours(0x000000, base, light) : mix_colours(0xFFFFFF, base, 1 / light);
}

void picture_fill(struct figure *figure, const struct window *window, int level, double light, bool in_key)
{
    char title[32] = "";
    if (in_key && series_is_shown(level - window->lowest, window->highest - window->lowest + 1))
        (void)snprintf(title, sizeof title, ITALIC("h") " = %d", level);
    figure_plot(figure, "using (u($1, $2)):(v($1, $2, $3)) with filledcurves closed lc rgb '#%06X' title '%s'",
                level_colour(window, level, light), title);
}

void picture_add_step(struct figure *figure, const double middle[2], double dx, double dy, int step, bool heads)
{
    const int sign = step > 0 ? 1 : -1, count = abs(step) < 3 ? abs(step) : 3;
    for (int i = 0; i < (heads ? count : count > 0); i++) {
        const double length = heads ? 0.3 : 1, start = heads ? 0.28 * (i - count / 2.0) : -0.5;
        const double row[] = {middle[0] + sign * dx * start, middle[1] + sign * dy * start, sign * dx * length,
                              sign * dy * length, abs(step)};
        figure_row(figure, row, heads ? 4 : 5);
    }
}

void picture_plot_steps(struct figure *figure, bool heads, double length)
{
    if (heads)
        figure_plot(figure, "using 1:2:3:4 with vectors head filled size first %g, 24 fixed lw 0.5 lc 'black' notitle",
                    0.3 * length);
    else
        figure_plot(figure, "using 1:2:3:4 with vectors nohead lw 1.5 lc 'black' notitle");
}
