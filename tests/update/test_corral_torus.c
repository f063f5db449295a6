/* The corral search on a torus against its definition, a flood of the covering plane. */
#include "model/validity.h"
#include "support/heads.h"
#include "update/worm/honeycomb_corral.h"

enum { LARGEST = 8, SITES = LARGEST * LARGEST };

/* All steps of a surface, by the vertex that they leave to the east, to the north, and on its diagonal toward the lower
 * half. */
struct steps {
    int size, neighbours;
    int east[SITES], north[SITES], diagonal[SITES];
};

static int wrapped(int size, int x, int y)
{
    return (y % size + size) % size * size + (x % size + size) % size;
}

/* Where an end of the worm leaves a diagonal in doubt, the flow nearer to 0 counts. */
static void read_steps(const struct arrows *arrows, struct steps *steps)
{
    const struct grid *grid = &arrows->grid;
    const int size = steps->size = grid->size;
    steps->neighbours = grid->neighbours;
    for (int y = 0, i = 0; y < size; y++)
        for (int x = 0; x < size; x++, i++) {
            steps->east[i] = (int)arrows->flows[grid_at(grid, x, y)];
            steps->north[i] = (int)arrows->flows[grid->cells + grid_at(grid, x, y)];
        }
    for (int y = 0, i = 0; y < size; y++)
        for (int x = 0; x < size; x++, i++) {
            const int lower = steps->east[i] - steps->north[wrapped(size, x, y - 1)];
            const int upper = steps->east[wrapped(size, x - 1, y)] - steps->north[i];
            steps->diagonal[i] = abs(lower) < abs(upper) ? lower : upper;
        }
}

/* Whether the sites that can be reached from (x, y) without going up are finitely many. They are not if the flood meets
 * a site in two periods. */
static bool is_shut_in(const struct steps *steps, struct point start)
{
    const int size = steps->size;
    struct point met_at[SITES], stack[SITES] = {start};
    uint64_t met = (uint64_t)1 << wrapped(size, start.x, start.y);
    met_at[wrapped(size, start.x, start.y)] = start;
    for (int depth = 1; depth > 0;) {
        const struct point site = stack[--depth];
        const int here = wrapped(size, site.x, site.y);
        for (int d = 0; d < steps->neighbours; d++) {
            const struct point next = {site.x + step_x[d], site.y + step_y[d]};
            const int there = wrapped(size, next.x, next.y);
            const int rises[] = {-steps->north[there], steps->east[there],     steps->north[here],
                                 -steps->east[here],   steps->diagonal[there], -steps->diagonal[here]};
            if (rises[d] > 0) continue;
            if (met >> there & 1) {
                if (!same_point(met_at[there], next)) return false;
                continue;
            }
            met |= (uint64_t)1 << there;
            stack[depth++] = met_at[there] = next;
        }
    }
    return true;
}

/* A new corral has a site at the vertex where the new arrow is. */
static bool corral_at(const struct steps *steps, struct point vertex)
{
    bool found = false;
    for (int corner = 0; corner < 4 && !found; corner++)
        found = is_shut_in(steps, (struct point){vertex.x - corner % 2, vertex.y - corner / 2});
    return found;
}

static void push(struct steps *steps, struct point from, int way, int units)
{
    const struct point owner = way >= WEST ? point_step(from, way) : from;
    (way % 2 ? steps->north : steps->east)[wrapped(steps->size, owner.x, owner.y)] += way >= WEST ? -units : units;
}

/* The flow on the diagonal, if the half with this edge conserves flow. */
static int diagonal_by_half(const struct steps *steps, struct point at, int edge)
{
    const int size = steps->size, i = wrapped(size, at.x, at.y);
    return edge == EAST || edge == SOUTH ? steps->east[i] - steps->north[wrapped(size, at.x, at.y - 1)]
                                         : steps->east[wrapped(size, at.x - 1, at.y)] - steps->north[i];
}

/* Floods with the head at the start of the edge, at its end, and, if that is the tail, with the worm closed. */
static bool flood_refuses(struct steps *steps, struct point u, int way, bool closes)
{
    const struct point v = point_step(u, way);
    int *at_u = &steps->diagonal[wrapped(steps->size, u.x, u.y)],
        *at_v = &steps->diagonal[wrapped(steps->size, v.x, v.y)];
    const int before[] = {*at_u, *at_v};
    const bool has_diagonals = steps->neighbours > DIRECTIONS;
    *at_u = diagonal_by_half(steps, u, way ^ 2);
    bool refused = has_diagonals && corral_at(steps, u);
    push(steps, u, way, 1);
    refused = refused || corral_at(steps, u);
    *at_v = diagonal_by_half(steps, v, way);
    refused = refused || (has_diagonals && closes && corral_at(steps, v));
    push(steps, u, way, -1);
    *at_u = before[0], *at_v = before[1];
    return refused;
}

/* Asks about the four ways on from the head, and on the square lattice about those into the tail. */
static void compare(struct head *head, long verdicts[2])
{
    const struct arrows *arrows = &head->arrows;
    const struct grid *grid = &arrows->grid;
    const struct worm_ends *ends = &head->worm->ends;
    struct corral_search *search = &head->rules->search;
    const int u = grid_number(grid, ends->head), tail = grid_number(grid, ends->tail);
    struct steps steps;
    read_steps(arrows, &steps);
    for (int way = 0; way < DIRECTIONS; way++) {
        if (grid->has_diagonals || arrows_flow(arrows, u, way) == 0) {
            const bool refused = flood_refuses(&steps, ends->head, way, grid_next(grid, u, way) == tail);
            assert_int_equal(refused, grid->has_diagonals ? honeycomb_step_closes_corral(search, arrows, u, way, tail)
                                                          : corral_would_form(search, arrows, u, way, WORM_HEAD));
            verdicts[refused]++;
        }
        if (!grid->has_diagonals && arrows_flow(arrows, tail, way) == 0)
            assert_int_equal(flood_refuses(&steps, point_step(ends->tail, way), way ^ 2, false),
                             corral_would_form(search, arrows, grid_next(grid, tail, way), way ^ 2, WORM_TAIL));
    }
}

/* Stopping a walk that has come round the torus goes wrong a few times in ten thousand, and subtler slips far less
 * often.
 */
static void ask_many_times(enum lattice lattice)
{
    const double eps1[] = {0, -1, INFINITY, 2}, warmth = lattice == LATTICE_HONEYCOMB ? 1.6 : 1;
    const long cases = getenv("TEN_MILLION") ? 10000000 : 1000000;
    long verdicts[2] = {0};
    for (int i = 0; i < 24; i++) {
        const struct model model = {
            .size = 3 + i % 6, .lattice = lattice, .eps1 = eps1[i / 6], .tau = 2, .boundary = BOUNDARY_PERIODIC};
        struct head head = head_create(&model, warmth * (eps1[i / 6] > 0 ? 4 : 2.3), (uint64_t)i);
        for (int step = 0; verdicts[false] + verdicts[true] < (i + 1) * cases / 24; step++) {
            struct error error;
            head_step(&head, (uint16_t)random_bits(head.random));
            compare(&head, verdicts);
            if (step % 500 == 0)
                assert_true(
                    surface_check(&model, head.arrows.flows, head.worm->ends.tail, head.worm->ends.head, &error));
        }
        head_free(&head);
    }
    assert_true(verdicts[false] > cases / 10 && verdicts[true] > cases / 100);
}

static void the_square_lattice_agrees_with_the_flood(void **state)
{
    (void)state;
    ask_many_times(LATTICE_SQUARE);
}

static void the_honeycomb_agrees_with_the_flood(void **state)
{
    (void)state;
    ask_many_times(LATTICE_HONEYCOMB);
}

/* The surfaces come from a worm that allows corrals. */
static void the_check_of_a_surface_agrees_with_the_flood(void **state)
{
    (void)state;
    long verdicts[2] = {0};
    for (int i = 0; i < 8; i++) {
        const struct model strict = {
            .size = 3 + i / 2, .lattice = (enum lattice)(i % 2), .tau = 2, .boundary = BOUNDARY_PERIODIC};
        struct model lax = strict;
        lax.corrals = true;
        struct head head = head_create(&lax, i % 2 ? 3.6 : 2.3, (uint64_t)i);
        for (int step = 0; step < 200000; step++) {
            head_step(&head, (uint16_t)random_bits(head.random));
            if (head.worm->ends.open) continue;
            struct steps steps;
            struct error error;
            bool corral = false;
            read_steps(&head.arrows, &steps);
            for (int site = 0; site < strict.size * strict.size; site++)
                corral |= is_shut_in(&steps, (struct point){site % strict.size, site / strict.size});
            assert_int_equal(surface_check(&strict, head.arrows.flows, (struct point){0}, (struct point){0}, &error),
                             !corral);
            verdicts[corral]++;
        }
        head_free(&head);
    }
    assert_true(verdicts[false] > 10000 && verdicts[true] > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_square_lattice_agrees_with_the_flood),
                                       cmocka_unit_test(the_honeycomb_agrees_with_the_flood),
                                       cmocka_unit_test(the_check_of_a_surface_agrees_with_the_flood)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
