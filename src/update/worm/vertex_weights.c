#include "update/worm/vertex_weights.h"

#include <math.h>

struct energy_terms vertex_terms(const struct model *model, const struct grid *grid, struct vertex vertex)
{
    const int diagonal = grid->has_diagonals ? vertex_diagonal(vertex) : 0;
    return (struct energy_terms){.length = diagonal, .excess = model_step_excess(model->steps, diagonal)};
}

static double log_loop_weight(const struct grid *grid, double log_fugacity, struct vertex vertex)
{
    return log_fugacity == 0 ? 0 : log_fugacity * vertex_turning(grid, vertex) / FULL_TURN;
}

void vertex_exit_weights(const struct model *model, const struct grid *grid, double temperature, struct vertex vertex,
                         int edge, double weights[TURNS])
{
    const double log_fugacity = log(model_fugacity(model));
    double logs[TURNS], largest = -INFINITY;
    for (int turn = 0; turn < TURNS; turn++) {
        const int direction = direction_after(edge, turn);
        const struct vertex left = vertex_pushed(vertex, direction, 1);
        const double energy = scatter_barrier(model, arrow_of_flow(vertex.out[direction])) +
                              model_energy(model, vertex_terms(model, grid, left));
        logs[turn] = log_loop_weight(grid, log_fugacity, left) - energy / temperature;
        largest = fmax(largest, logs[turn]);
    }
    for (int turn = 0; turn < TURNS; turn++) weights[turn] = isinf(logs[turn]) ? 0 : exp(logs[turn] - largest);
}

double vertex_start_weight(const struct model *model, const struct grid *grid, double temperature, struct vertex vertex,
                           int direction)
{
    const double log_fugacity = log(model_fugacity(model));
    const struct vertex tail = vertex_pushed(vertex, direction, 1);
    double least = INFINITY;
    for (int way = 0; way < DIRECTIONS; way++)
        least = fmin(least, log_loop_weight(grid, log_fugacity, vertex_pushed(tail, way, -1)));
    const double cost =
        model_energy(model, vertex_terms(model, grid, tail)) - model_energy(model, vertex_terms(model, grid, vertex));
    return exp(least - log_loop_weight(grid, log_fugacity, vertex) - cost / temperature);
}
