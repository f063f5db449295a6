/* The model by its definitions, on plain arrays of L x L heights, sharing no code with the program. */
#ifndef TERRACE_TESTS_SURFACES_H
#define TERRACE_TESTS_SURFACES_H

#include <stdlib.h>

#include "model/model.h"
#include "model/observables.h"
#include "support/unit.h"

/* The four nearest sites, the two more that the honeycomb adds, and the other two at the corners. */
static const int step_x[8] = {1, 0, -1, 0, 1, -1, 1, -1}, step_y[8] = {0, 1, 0, -1, 1, -1, -1, 1};

static inline int neighbours_on(enum lattice lattice)
{
    return lattice == LATTICE_HONEYCOMB ? 6 : 4;
}

static inline void *zeroed(size_t count, size_t size)
{
    void *block = calloc(count, size);
    if (!block) abort();
    return block;
}

static inline bool in_lattice(int size, int x, int y)
{
    return x >= 0 && x < size && y >= 0 && y < size;
}

static inline int height_at(int size, const int16_t *heights, int x, int y)
{
    return in_lattice(size, x, y) ? heights[y * size + x] : 0;
}

static inline double step_cost(const struct model *model, int flow)
{
    const int w = abs(flow);
    if (w < 2) return model->tau * w;
    return model->tau * w + model->eps1 * (model->steps == STEPS_QUADRATIC ? w * (w - 1) / 2.0 : w - 1);
}

/* The connected pieces of {h >= k}, for all k >= 1, by flooding. On the square lattice corners connect. */
static inline int loops_by_flooding(enum lattice lattice, int size, const int16_t *heights)
{
    const int sites = size * size, touching = lattice == LATTICE_HONEYCOMB ? 6 : 8;
    int *flooded_to = zeroed(2 * (size_t)sites, sizeof *flooded_to), *stack = flooded_to + sites, loops = 0;
    for (int seed = 0; seed < sites; seed++)
        while (flooded_to[seed] < heights[seed]) {
            const int level = ++flooded_to[seed];
            loops++;
            stack[0] = seed;
            for (int depth = 1; depth > 0;) {
                const int site = stack[--depth];
                for (int d = 0; d < touching; d++) {
                    const int x = site % size + step_x[d], y = site / size + step_y[d];
                    if (height_at(size, heights, x, y) < level || flooded_to[y * size + x] >= level) continue;
                    flooded_to[y * size + x] = level;
                    stack[depth++] = y * size + x;
                }
            }
        }
    free(flooded_to);
    return loops;
}

static inline struct sample sample_by_definition(const struct model *model, const int16_t *heights)
{
    const int size = model->size;
    const double share = 1.0 / size / size;
    struct sample sample = {.h0 = height_at(size, heights, size / 2, size / 2)};
    sample.loops = model->corrals ? NAN : loops_by_flooding(model->lattice, size, heights) * share;
    for (int y = 0; y <= size; y++)
        for (int x = 0; x <= size; x++) {
            const int h = height_at(size, heights, x, y);
            sample.energy += step_cost(model, h - height_at(size, heights, x - 1, y)) +
                             step_cost(model, h - height_at(size, heights, x, y - 1)) + (h ? model->substrate : 0);
            if (model->lattice == LATTICE_HONEYCOMB)
                sample.energy += step_cost(model, h - height_at(size, heights, x - 1, y - 1));
            if (!in_lattice(size, x, y)) continue;
            sample.m += h % 2 ? -share : share;
            sample.phi += h ? 0 : share;
            sample.hbar += h * share;
            sample.order2 += cos(2 * M_PI * h / 3) * share;
            sample.order3 += cos(2 * M_PI * h / 4) * share;
            sample.hsq += h * h * share;
            const double weight =
                pow(2 * sin(M_PI * (x + 1) / (size + 1)) * sin(M_PI * (y + 1) / (size + 1)) / (size + 1), 2);
            sample.m_bulk += h % 2 ? -weight : weight;
            sample.phi_bulk += h ? 0 : weight;
            sample.hbar_bulk += h * weight;
        }
    return sample;
}

static inline void assert_same_sample(const struct sample *actual, const struct sample *expected)
{
    assert_near(actual->energy, expected->energy, 1e-10 * (1 + fabs(expected->energy)));
    assert_near(actual->m, expected->m, 1e-10);
    assert_near(actual->phi, expected->phi, 1e-10);
    assert_near(actual->hbar, expected->hbar, 1e-10 * (1 + expected->hsq));
    assert_near(actual->h0, expected->h0, 0);
    assert_near(actual->order2, expected->order2, 1e-10);
    assert_near(actual->order3, expected->order3, 1e-10);
    if (isnan(expected->loops))
        assert_true(isnan(actual->loops));
    else
        assert_near(actual->loops, expected->loops, 1e-10);
    assert_near(actual->hsq, expected->hsq, 1e-10 * (1 + expected->hsq));
    /* The window's weights are rounded. */
    assert_near(actual->m_bulk, expected->m_bulk, 5e-5);
    assert_near(actual->phi_bulk, expected->phi_bulk, 5e-5);
    assert_near(actual->hbar_bulk, expected->hbar_bulk, 5e-5 * sqrt(expected->hsq));
}

/* Whether some site has no path to the frame that never goes up. */
static inline bool has_corral(const struct model *model, const int16_t *heights)
{
    const int size = model->size;
    bool *drains = zeroed((size_t)size * (size_t)size, sizeof *drains);
    int draining = 0;
    for (int before = -1; before < draining;) {
        before = draining;
        for (int site = 0; site < size * size; site++)
            for (int d = 0; d < neighbours_on(model->lattice) && !drains[site]; d++) {
                const int x = site % size + step_x[d], y = site / size + step_y[d];
                drains[site] = (!in_lattice(size, x, y) || drains[y * size + x]) &&
                               height_at(size, heights, x, y) <= heights[site];
                draining += drains[site];
            }
    }
    free(drains);
    return draining < size * size;
}

#endif
