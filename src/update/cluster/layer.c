/* Shifting all heights changes only the steps to the frame, the covered area, and the number of loops by one. Up and
 * down are proposed equally and undo each other. Neither makes a corral, unless it takes a height below 0: every path
 * down to the rim stays one. */
#include "update/cluster/layer.h"

#include <math.h>
#include <stdlib.h>

#include "model/family.h"

static void add_rim_step(struct energy_terms *change, enum step_law steps, int height, int shift)
{
    const int before = abs(height), after = abs(height + shift);
    change->length += after - before;
    change->excess += model_step_excess(steps, after) - model_step_excess(steps, before);
}

static struct energy_terms shift_terms(const struct model *model, const struct grid *grid, const int16_t *heights,
                                       int shift)
{
    const int last = grid->size - 1;
    struct energy_terms change = {0};
    for (int i = 0; i <= last; i++) {
        const int rim[] = {grid_at(grid, i, 0), grid_at(grid, i, last), grid_at(grid, 0, i), grid_at(grid, last, i)};
        for (int side = 0; side < DIRECTIONS; side++) {
            /* Two sides meet at (0, 0) and two at (last, last), and each pair has one diagonal step there. */
            const bool has_diagonal = grid->has_diagonals && !(side == 2 && i == 0) && !(side == 3 && i == last);
            add_rim_step(&change, model->steps, heights[rim[side]], shift);
            if (has_diagonal) add_rim_step(&change, model->steps, heights[rim[side]], shift);
        }
        const int16_t *row = heights + grid_at(grid, 0, i);
        int covered = 0;
        for (int x = 0; x <= last; x++) covered += (row[x] == 0) - (row[x] == -shift);
        change.covered += covered;
    }
    return change;
}

static bool has_bare_site(const struct grid *grid, const int16_t *heights)
{
    for (int y = 0; y < grid->size; y++)
        for (int x = 0; x < grid->size; x++)
            if (heights[grid_at(grid, x, y)] == 0) return true;
    return false;
}

static void transform(const struct grid *grid, int16_t *heights, int sign, int shift)
{
    const int size = grid->size;
    for (int y = 0; y < size; y++) {
        int16_t *row = heights + grid_at(grid, 0, y);
        for (int x = 0; x < size; x++) row[x] = (int16_t)(sign * row[x] + shift);
    }
}

void layer_move(const struct model *model, const struct grid *grid, double temperature, int16_t *heights,
                struct random *random)
{
    const bool is_signed = model_has(model, HAS_SIGNED_HEIGHTS);
    if (is_signed && random_below(random, 2)) transform(grid, heights, -1, 0);
    const int shift = random_below(random, 2) ? 1 : -1;
    if (shift < 0 && !is_signed && has_bare_site(grid, heights)) return;
    const double cost = model_energy(model, shift_terms(model, grid, heights, shift)) -
                        shift * temperature * log(model_fugacity(model));
    if (cost <= 0 || random_uniform(random) < exp(-cost / temperature)) transform(grid, heights, 1, shift);
}

void layer_cover(const struct grid *grid, int16_t *heights)
{
    const int last = grid->size - 1;
    transform(grid, heights, 1, 1);
    for (int corner = 0; corner < 4; corner++) heights[grid_at(grid, corner % 2 * last, corner / 2 * last)] = 0;
}
