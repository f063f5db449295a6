#include <string.h>

#include "model/validity.h"
#include "support/heads.h"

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
        {grid_x(grid, u) + right_x[direction], grid_y(grid, u) + right_y[direction]}};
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
    const int vertex = end == WORM_HEAD ? head->worm->ends.head : head->worm->ends.tail;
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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_verdict_agrees_with_the_flood)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
