#include "update/worm/honeycomb_corral.h"

bool honeycomb_diagonal_closes_corral(const struct corral_search *search, struct corral_surface surface, int u,
                                      int edge)
{
    const int way = honeycomb_way_from_diagonal(surface.vertex(surface.context, u), edge);
    return corral_walk_closes(search, surface, (struct corral_goal){u, edge ^ 2}, way);
}

bool honeycomb_step_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction,
                                  int tail)
{
    const struct corral_surface surface = corral_surface_of(arrows);
    const struct vertex here = vertex_at(&arrows->grid, arrows->flows, u);
    const int v = grid_next(&arrows->grid, u, direction);
    if (honeycomb_diagonal_matters(here, direction) && honeycomb_diagonal_closes_corral(search, surface, u, direction))
        return true;
    if (here.out[direction] == 0 && corral_edge_closes(search, arrows, u, direction)) return true;
    if (v != tail || vertex_half_outflow(vertex_at(&arrows->grid, arrows->flows, v), direction ^ 2) != 0) return false;
    arrows_push(arrows, u, direction);
    const bool corral = honeycomb_diagonal_closes_corral(search, surface, v, direction);
    arrows_push(arrows, v, direction ^ 2);
    return corral;
}
