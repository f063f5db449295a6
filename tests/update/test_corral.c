#include <string.h>

#include "model/validity.h"
#include "support/heads.h"
#include "update/worm/honeycomb_corral.h"

enum { LARGEST = 24 };

/* The definition: add the arrow, and flood from the site on its right without going up. */
static bool flood_finds_corral(const struct arrows *arrows, int u, int direction)
{
    const struct grid *grid = &arrows->grid;
    /* By direction: the site to the right of an edge from a vertex, and the corner of a site whose edge leads right. */
    const int right_x[4] = {0, 0, -1, -1}, right_y[4] = {-1, 0, 0, -1}, corner_x[4] = {1, 0, 0, 1},
              corner_y[4] = {1, 1, 0, 0};
    int8_t *flow = &arrows->flows[grid_edge(grid, u, direction)];
    bool wet[LARGEST][LARGEST] = {{false}}, escaped = false;
    int stack[4 * LARGEST * LARGEST][2] = {
        {grid_point(grid, u).x + right_x[direction], grid_point(grid, u).y + right_y[direction]}};
    *flow = (int8_t)direction_sign(direction);
    for (int depth = 1; depth > 0 && !escaped;) {
        depth--;
        const int x = stack[depth][0], y = stack[depth][1];
        escaped = !in_lattice(grid->size, x, y);
        if (escaped || wet[y][x]) continue;
        wet[y][x] = true;
        for (int d = 0; d < 4; d++) {
            if (arrows_flow(arrows, grid_at(grid, x + corner_x[d], y + corner_y[d]), (d + 3) & 3) > 0) continue;
            stack[depth][0] = x + step_x[d];
            stack[depth++][1] = y + step_y[d];
        }
    }
    *flow = 0;
    return !escaped;
}

/* Asks about all four edges at one end of the worm, and counts the verdicts. */
static void compare_at(struct head *head, enum worm_end end, long verdicts[2])
{
    const struct arrows *arrows = &head->arrows;
    const int vertex = grid_number(&arrows->grid, end == WORM_HEAD ? head->worm->ends.head : head->worm->ends.tail);
    for (int way = 0; way < DIRECTIONS; way++) {
        const int other = vertex + arrows->grid.step[way];
        if (arrows->kinds[other] == VERTEX_OUTSIDE || arrows_flow(arrows, vertex, way) != 0) continue;
        const int u = end == WORM_HEAD ? vertex : other, direction = end == WORM_HEAD ? way : way ^ 2;
        const bool corral = flood_finds_corral(arrows, u, direction);
        assert_int_equal(corral_would_form(&head->rules->search, arrows, u, direction, end), corral);
        verdicts[corral]++;
    }
}

static void assert_books_kept(const struct head *head)
{
    const struct grid *grid = &head->arrows.grid;
    const struct energy_terms terms = surface_step_terms(grid, head->arrows.flows, head->model->steps);
    struct arrows derived = head->arrows;
    struct error error;
    assert_true(surface_check(head->model, head->arrows.flows, head->worm->ends.tail, head->worm->ends.head, &error));
    assert_int_equal(head->worm->terms.length, terms.length);
    assert_int_equal(head->worm->terms.excess, terms.excess);
    derived.kinds = memset(zeroed((size_t)grid->cells, 1), VERTEX_OUTSIDE, (size_t)grid->cells);
    arrows_derive_kinds(&derived, grid_vertices(grid));
    assert_memory_equal(head->arrows.kinds, derived.kinds, (size_t)grid->cells);
    free(derived.kinds);
}

/* A plausible shortcut in the walk goes wrong a few times in a million, so this asks some ten million times. */
static void every_verdict_agrees_with_the_flood(void **state)
{
    (void)state;
    const struct {
        int size;
        double eps1, temperature;
    } cases[] = {{3, 0, 4.5},       {6, -1.5, 6},       {8, 0, 30},     {12, 0, 2.3},
                 {12, INFINITY, 5}, {LARGEST, -1, 2.2}, {LARGEST, 2, 4}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const struct model model = {.size = cases[i].size, .eps1 = cases[i].eps1, .tau = 2};
        struct head head = head_create(&model, cases[i].temperature, i);
        long verdicts[2][2] = {{0}};
        for (int step = 0; step < 400000; step++) {
            head_step(&head, (uint16_t)random_bits(head.random));
            compare_at(&head, WORM_HEAD, verdicts[WORM_HEAD]);
            compare_at(&head, WORM_TAIL, verdicts[WORM_TAIL]);
            if (step % 500 == 0) assert_books_kept(&head);
        }
        for (int end = 0; end < 2; end++) assert_true(verdicts[end][false] > 10000 && verdicts[end][true] > 10000);
        head_free(&head);
    }
}

/* The flow on a diagonal toward the half with this edge. Where the halves disagree, it is the one nearer to 0. */
static int diagonal_flow(struct vertex vertex, int edge)
{
    const int own = vertex_half_outflow(vertex, edge), other = -vertex_half_outflow(vertex, edge ^ 2);
    return abs(own) < abs(other) ? own : other;
}

/* The definition on the honeycomb: some site cannot reach the frame without going up. The diagonals at the two
 * vertices in `fixed` have the flows given, toward their lower halves. */
static bool flood_misses_a_site(const struct arrows *arrows, const int fixed[2], const int diagonals[2])
{
    const struct grid *grid = &arrows->grid;
    const int corner_x[6] = {1, 0, 0, 1, 1, 0}, corner_y[6] = {1, 1, 0, 0, 1, 0}, size = grid->size;
    bool drains[LARGEST][LARGEST] = {{false}};
    int draining = 0;
    for (int before = -1; before < draining;) {
        before = draining;
        for (int site = 0; site < size * size; site++)
            for (int d = 0, x = site % size, y = site / size; d < 6 && !drains[y][x]; d++) {
                if (in_lattice(size, x + step_x[d], y + step_y[d]) && !drains[y + step_y[d]][x + step_x[d]]) continue;
                const int at = grid_at(grid, x + corner_x[d], y + corner_y[d]);
                const int diagonal = at == fixed[0]   ? diagonals[0]
                                     : at == fixed[1] ? diagonals[1]
                                                      : diagonal_flow(vertex_at(grid, arrows->flows, at), EAST);
                const int rise = d < 4 ? arrows_flow(arrows, at, (d + 3) & 3) : d == 4 ? diagonal : -diagonal;
                drains[y][x] = rise <= 0;
                draining += drains[y][x];
            }
    }
    return draining < size * size;
}

/* The flow toward the lower half, if the half with this edge conserves flow. */
static int diagonal_by_half(const struct arrows *arrows, int at, int edge)
{
    const int outflow = vertex_half_outflow(vertex_at(&arrows->grid, arrows->flows, at), edge);
    return edge == EAST || edge == SOUTH ? outflow : -outflow;
}

/* Floods with the head at the start of the edge, at its end, and, if that is the tail, with the worm closed. */
static bool honeycomb_step_is_refused(const struct arrows *arrows, int u, int way, int tail)
{
    const int v = u + arrows->grid.step[way], ends[2] = {u, v};
    const int of_v = diagonal_flow(vertex_at(&arrows->grid, arrows->flows, v), EAST);
    const int diagonals[2] = {diagonal_by_half(arrows, u, way ^ 2), of_v};
    bool refused = flood_misses_a_site(arrows, ends, diagonals);
    arrows_push(arrows, u, way);
    refused |= flood_misses_a_site(arrows, ends, diagonals);
    if (v == tail) refused |= flood_misses_a_site(arrows, (const int[]){0, 0}, diagonals);
    arrows_push(arrows, v, way ^ 2);
    return refused;
}

static void every_verdict_on_the_honeycomb_agrees_with_the_flood(void **state)
{
    (void)state;
    const struct {
        int size;
        double eps1, temperature;
    } cases[] = {{3, 0, 9}, {4, -1.5, 8}, {5, INFINITY, 20}, {7, 1, 6}, {9, INFINITY, 5}};
    long verdicts[2] = {0};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const struct model model = {
            .size = cases[i].size, .lattice = LATTICE_HONEYCOMB, .eps1 = cases[i].eps1, .tau = 2};
        struct head head = head_create(&model, cases[i].temperature, i);
        const struct worm_ends *ends = &head.worm->ends;
        for (int step = 0; step < 300000 / cases[i].size * 3; step++) {
            head_step(&head, (uint16_t)random_bits(head.random));
            const int u = grid_number(&head.arrows.grid, ends->head), tail = grid_number(&head.arrows.grid, ends->tail);
            for (int way = 0; way < DIRECTIONS; way++) {
                if (head.arrows.kinds[u + head.arrows.grid.step[way]] == VERTEX_OUTSIDE) continue;
                const bool refused = honeycomb_step_is_refused(&head.arrows, u, way, tail);
                assert_int_equal(honeycomb_step_closes_corral(&head.rules->search, &head.arrows, u, way, tail),
                                 refused);
                verdicts[refused]++;
            }
            if (step % 50 == 0) assert_books_kept(&head);
        }
        head_free(&head);
    }
    assert_true(verdicts[false] > 1000000 && verdicts[true] > 100000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_verdict_agrees_with_the_flood),
                                       cmocka_unit_test(every_verdict_on_the_honeycomb_agrees_with_the_flood)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
