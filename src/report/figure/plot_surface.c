/* Two pictures of one surface: in relief, and as oriented loops. */
#include <limits.h>
#include <stdlib.h>

#include "report/figure/plots.h"

/* Each picture has at most this many sites across, and about this many unit steps. */
enum { RELIEF_SIDE = 40, RELIEF_STEPS = 900, LOOPS_SIDE = 14, LOOPS_STEPS = 220 };

/* A square part of a surface. */
struct window {
    const int16_t *heights;
    int size;
    double temperature;
    int left, bottom, side;
    int lowest, highest;
};

/* From the window's corner. The frame has height 0. */
static int height_at(const struct window *window, int x, int y)
{
    x += window->left;
    y += window->bottom;
    return x < 0 || y < 0 || x >= window->size || y >= window->size ? 0 : window->heights[y * window->size + x];
}

static int count_steps(const struct window *window)
{
    int steps = 0;
    for (int y = 0; y < window->side; y++)
        for (int x = 0; x < window->side; x++) {
            const int height = height_at(window, x, y);
            steps += abs(height - height_at(window, x - 1, y)) + abs(height - height_at(window, x, y - 1));
        }
    return steps;
}

/* Most of a large surface is flat, so the window goes where the steps are. It shrinks if they are too many. */
static struct window crop(struct window whole, int side, int most_steps)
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
        const int height = height_at(&best, site % best.side, site / best.side);
        if (height < best.lowest) best.lowest = height;
        if (height > best.highest) best.highest = height;
    }
    return best;
}

static struct figure *begin_picture(struct gallery *gallery, const struct model_analysis *model, const char *kind,
                                    const struct window *window, const char *explanation)
{
    struct figure *figure = figure_begin(gallery, model, kind, LAYOUT_PICTURE);
    if (!figure) return NULL;
    figure_verdict(figure, assessment_of_sizes(model));
    char part[64] = "";
    if (window->side < window->size)
        (void)snprintf(part, sizeof part, ": %d × %d sites where steps are densest", window->side, window->side);
    figure_caption(figure, "The last surface of L = %d at T = %.5g%s. %s", window->size, window->temperature, part,
                   explanation);
    figure_say(figure,
               "set label '" ITALIC("L") " = %d,  " ITALIC("T") " = %.5g' at screen 0.97, screen 0.96 right "
                                                                "font ',19'",
               window->size, window->temperature);
    return figure;
}

/* The colour of a height, darkened by a factor below 1, or paled by one above. */
static unsigned level_colour(const struct window *window, int level, double light)
{
    const unsigned base = ramp_colour(0.3 + 0.7 * (level - window->lowest) / fmax(window->highest - window->lowest, 2));
    return light < 1 ? mix_colours(0x000000, base, light) : mix_colours(0xFFFFFF, base, 1 / light);
}

enum face { FACE_TOP, FACE_LEFT, FACE_FRONT };

/* Whether a site has this face in the layer below `level`. The picture's own rim is cut open. */
static bool has_face(const struct window *window, enum face face, int level, int along, int across)
{
    const int x = face == FACE_LEFT ? across : along, y = face == FACE_LEFT ? along : across;
    if (along >= window->side) return false;
    const int height = height_at(window, x, y);
    if (face == FACE_TOP) return height == level || level == window->lowest;
    return height >= level &&
           (across == 0 || height_at(window, x - (face == FACE_LEFT), y - (face == FACE_FRONT)) < level);
}

/* One rectangle for a row of like faces. */
static void add_rectangle(struct figure *figure, const struct window *window, enum face face, int level,
                          const int span[2], int across)
{
    for (int corner = 0; corner < 4; corner++) {
        const int along = span[corner == 1 || corner == 2], far = corner / 2;
        const int x = face == FACE_LEFT ? across : along;
        const int y = face == FACE_LEFT ? along : across + (face == FACE_TOP && far);
        FIGURE_ROW(figure, window->left + x, window->bottom + y, level - (face != FACE_TOP && far));
    }
    figure_gap(figure);
}

static void add_faces(struct figure *figure, const struct window *window, enum face face, int level, double light)
{
    static const char *const names[] = {"tops", "left sides", "front sides"};
    figure_block(figure, "%s at height %d, four corners each: x y h", names[face], level);
    for (int across = 0; across < window->side; across++)
        for (int start = 0, end; start < window->side; start = end + 1) {
            for (end = start; has_face(window, face, level, end, across);) end++;
            if (end > start) add_rectangle(figure, window, face, level, (const int[]){start, end}, across);
        }
    char title[32] = "";
    if (face == FACE_TOP && series_is_shown(level - window->lowest, window->highest - window->lowest + 1))
        (void)snprintf(title, sizeof title, ITALIC("h") " = %d", level);
    figure_plot(figure, "using (u($1, $2)):(v($1, $2, $3)) with filledcurves closed lc rgb '#%06X' title '%s'",
                level_colour(window, level, light), title);
}

/* Seen from above, a layer can only hide lower ones; so they are painted from the bottom up. */
static void plot_relief(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure = begin_picture(gallery, model, "surface", &window, "Colour shows the height.");
    if (!figure) return;
    const int side = window.side;
    figure_say(figure, "u(x, y) = (x - %d) - (y - %d)", window.left, window.bottom);
    figure_say(figure, "v(x, y, h) = 0.7 * ((x - %d) + (y - %d)) + 1.2 * (h - %d)", window.left, window.bottom,
               window.lowest);
    figure_say(figure, "unset border; unset tics; set autoscale noextend; set style fill solid border");
    figure_say(figure, "set label '" ITALIC("x") " from %d to %d' at %g, %g center rotate by 35 offset 1, -1",
               window.left, window.left + side, side / 2.0, 0.35 * side - 1.2);
    figure_say(figure, "set label '" ITALIC("y") " from %d to %d' at %g, %g center rotate by -35 offset -1, -1",
               window.bottom, window.bottom + side, -side / 2.0, 0.35 * side - 1.2);
    for (int level = window.lowest; level <= window.highest; level++) {
        add_faces(figure, &window, FACE_LEFT, level, 0.75);
        add_faces(figure, &window, FACE_FRONT, level, 0.5);
        add_faces(figure, &window, FACE_TOP, level, 1.25);
    }
}

/* A step of w gets w arrowheads, and at most three. The higher side is on their left. */
static void add_arrows(struct figure *figure, const struct window *window, bool heads)
{
    figure_block(figure, heads ? "arrowheads: x y dx dy" : "edges: x y dx dy step");
    for (int edge = 0; edge < 2 * window->side * (window->side + 1); edge++) {
        const int dx = edge % 2, dy = 1 - dx, along = edge / 2 % window->side, across = edge / 2 / window->side;
        const int x = dx ? along : across, y = dx ? across : along;
        const int step = height_at(window, x - dy, y) - height_at(window, x, y - dx);
        const int sign = step > 0 ? 1 : -1, count = abs(step) < 3 ? abs(step) : 3;
        const double middle_x = window->left + x + dx / 2.0, middle_y = window->bottom + y + dy / 2.0;
        for (int i = 0; i < (heads ? count : count > 0); i++) {
            const double length = heads ? 0.3 : 1, start = heads ? 0.28 * (i - count / 2.0) : -0.5;
            const double row[] = {middle_x + sign * dx * start, middle_y + sign * dy * start, sign * dx * length,
                                  sign * dy * length, abs(step)};
            figure_row(figure, row, heads ? 4 : 5);
        }
    }
    figure_plot(figure, "using 1:2:3:4 with vectors %s lc 'black' notitle",
                heads ? "head filled size first 0.3, 24 fixed lw 0.5" : "nohead lw 1.5");
}

/* Lists the sites of one flat region in `sites`, and returns their count. */
static int flood(const struct window *window, int start, bool *seen, int *sites)
{
    const int side = window->side, height = height_at(window, start % side, start / side);
    int count = 1;
    sites[0] = start;
    seen[start] = true;
    for (int done = 0; done < count; done++)
        for (int way = 0; way < 4; way++) {
            const int x = sites[done] % side + (way == 0) - (way == 1),
                      y = sites[done] / side + (way == 2) - (way == 3);
            if (x < 0 || y < 0 || x >= side || y >= side || seen[y * side + x] || height_at(window, x, y) != height)
                continue;
            seen[y * side + x] = true;
            sites[count++] = y * side + x;
        }
    return count;
}

static void add_region_heights(struct figure *figure, const struct window *window)
{
    bool seen[LOOPS_SIDE * LOOPS_SIDE] = {false};
    int sites[LOOPS_SIDE * LOOPS_SIDE];
    figure_block(figure, "one site of each flat region: x y h");
    for (int start = 0; start < window->side * window->side; start++) {
        if (seen[start]) continue;
        const int site = sites[flood(window, start, seen, sites) / 2], x = site % window->side, y = site / window->side;
        FIGURE_ROW(figure, window->left + x + 0.5, window->bottom + y + 0.5, height_at(window, x, y));
    }
    figure_plot(figure, "using 1:2:(sprintf('%%d', $3)) with labels font ',15' offset 0, 0.05 notitle");
}

static void plot_loops(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure = begin_picture(gallery, model, "loops", &window,
                                          "Arrows have the higher side on their left, and one head for each unit of "
                                          "the step, up to three. Numbers are the heights of the regions.");
    if (!figure) return;
    figure_axes(figure, ITALIC("x"), ITALIC("y"));
    figure_say(figure, "set lmargin at screen 0.175; set bmargin at screen 0.16; set style fill solid border");
    figure_say(figure, "set xrange [%g:%g]; set yrange [%g:%g]; set tics scale 0; set xtics %d; set ytics %d",
               window.left - 0.4, window.left + window.side + 0.4, window.bottom - 0.4,
               window.bottom + window.side + 0.4, window.side / 8 + 1, window.side / 8 + 1);
    figure_say(figure, "u(x, y) = x; v(x, y, h) = y");
    for (int level = window.lowest; level <= window.highest; level++) add_faces(figure, &window, FACE_TOP, level, 2);
    add_arrows(figure, &window, false);
    add_arrows(figure, &window, true);
    add_region_heights(figure, &window);
}

/* The nearest to T_c, or without one the middle of the ladder. */
static int choose_rung(const struct result *run, double tc)
{
    int best = run->rung_count / 2;
    for (int rung = 0; rung < run->rung_count; rung++)
        if (fabs(run->rungs[rung].temperature - tc) < fabs(run->rungs[best].temperature - tc)) best = rung;
    return best;
}

void plot_surface(struct gallery *gallery, const struct subject *subject, struct warnings *troubles)
{
    const struct result *run = subject_largest_run(subject);
    if (!run) return;
    const int rung = choose_rung(run, subject->model->of[QUANTITY_TC].value);
    int16_t *heights = malloc((size_t)model_sites(&run->model) * sizeof *heights);
    const struct window whole = {heights, run->model.size, .temperature = run->rungs[rung].temperature};
    struct error error;
    if (!heights) {
        gallery->failed = true;
    } else if (result_read_surface(run, rung, heights, &error)) {
        plot_relief(gallery, subject->model, crop(whole, RELIEF_SIDE, RELIEF_STEPS));
        plot_loops(gallery, subject->model, crop(whole, LOOPS_SIDE, LOOPS_STEPS));
    } else {
        warnings_add(troubles, "no surface is drawn: %s", error.message);
    }
    free(heights);
}
