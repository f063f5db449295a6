/* Two pictures of one surface: in relief, and as oriented loops. */
#include <stdlib.h>

#include "report/figure/picture.h"
#include "report/figure/plots.h"

enum face { FACE_TOP, FACE_LEFT, FACE_FRONT };

/* Whether a site has this face in the layer below `level`. The picture's own rim is cut open. */
static bool has_face(const struct window *window, enum face face, int level, int along, int across)
{
    const int x = face == FACE_LEFT ? across : along, y = face == FACE_LEFT ? along : across;
    if (along >= window->side) return false;
    const int height = window_height(window, x, y);
    if (face == FACE_TOP) return height == level || level == window->lowest;
    return height >= level &&
           (across == 0 || window_height(window, x - (face == FACE_LEFT), y - (face == FACE_FRONT)) < level);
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
    picture_fill(figure, window, level, light, face == FACE_TOP);
}

/* Seen from above, a layer can only hide lower ones; so they are painted from the bottom up. */
static void plot_relief(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure = picture_begin(gallery, model, "surface", &window, "Colour shows the height.");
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

static void add_arrows(struct figure *figure, const struct window *window, bool heads)
{
    figure_block(figure, heads ? "arrowheads: x y dx dy" : "edges: x y dx dy step");
    for (int edge = 0; edge < 2 * window->side * (window->side + 1); edge++) {
        const int dx = edge % 2, dy = 1 - dx, along = edge / 2 % window->side, across = edge / 2 / window->side;
        const int x = dx ? along : across, y = dx ? across : along;
        const int step = window_height(window, x - dy, y) - window_height(window, x, y - dx);
        picture_add_step(figure, (const double[]){window->left + x + dx / 2.0, window->bottom + y + dy / 2.0}, dx, dy,
                         step, heads);
    }
    picture_plot_steps(figure, heads, 1);
}

/* Lists the sites of one flat region in `sites`, and returns their count. */
static int flood(const struct window *window, int start, bool *seen, int *sites)
{
    const int side = window->side, height = window_height(window, start % side, start / side);
    int count = 1;
    sites[0] = start;
    seen[start] = true;
    for (int done = 0; done < count; done++)
        for (int way = 0; way < 4; way++) {
            const int x = sites[done] % side + (way == 0) - (way == 1),
                      y = sites[done] / side + (way == 2) - (way == 3);
            if (x < 0 || y < 0 || x >= side || y >= side || seen[y * side + x] || window_height(window, x, y) != height)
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
        FIGURE_ROW(figure, window->left + x + 0.5, window->bottom + y + 0.5, window_height(window, x, y));
    }
    figure_plot(figure, "using 1:2:(sprintf('%%d', $3)) with labels font ',15' offset 0, 0.05 notitle");
}

static void plot_loops(struct gallery *gallery, const struct model_analysis *model, struct window window)
{
    struct figure *figure =
        picture_begin(gallery, model, "loops", &window, LOOPS_EXPLANATION " Numbers are the heights of the regions.");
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

/* On a torus, the nearest to that rung whose surface winds, if there is one. */
static bool read_surface(const struct result *run, int rung, int16_t *heights, struct window *whole,
                         struct error *error)
{
    const int tries = whole->is_periodic ? 2 * run->rung_count : 0;
    for (int i = 0; i <= tries; i++) {
        const int tried = i == tries ? rung : rung + (i % 2 ? (i + 1) / 2 : -i / 2);
        if (tried < 0 || tried >= run->rung_count) continue;
        if (!result_read_surface(run, tried, heights, whole->winding, error)) return false;
        whole->temperature = run->rungs[tried].temperature;
        if (whole->winding[0] || whole->winding[1]) break;
    }
    return true;
}

static void plot_pictures(struct gallery *gallery, const struct model_analysis *model, struct window whole)
{
    if (whole.is_periodic) picture_torus(gallery, model, whole);
    if (model->model.lattice == LATTICE_HONEYCOMB) {
        picture_honeycomb(gallery, model, whole);
        return;
    }
    plot_relief(gallery, model, window_crop(whole, RELIEF_SIDE, RELIEF_STEPS));
    plot_loops(gallery, model, window_crop(whole, LOOPS_SIDE, LOOPS_STEPS));
}

void plot_surface(struct gallery *gallery, const struct model_analysis *model, struct warnings *troubles)
{
    const struct result *run = analysis_largest_run(model);
    if (!run) return;
    int16_t *heights = malloc((size_t)model_sites(&run->model) * sizeof *heights);
    struct window whole = {heights, run->model.size, .is_periodic = run->model.boundary == BOUNDARY_PERIODIC};
    struct error error;
    if (!heights)
        gallery->failed = true;
    else if (read_surface(run, choose_rung(run, model->of[QUANTITY_TC].value), heights, &whole, &error))
        plot_pictures(gallery, model, whole);
    else
        warnings_add(troubles, "no surface is drawn: %s", error.message);
    free(heights);
}
