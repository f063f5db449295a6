#include "update/worm/honeycomb_corral.h"

bool honeycomb_step_closes_corral(const struct corral_search *search, const struct arrows *arrows, int u, int direction,
                                  int tail)
{
    const struct vertex here = vertex_at(&arrows->grid, arrows->flows, u);
    if (honeycomb_diagonal_matters(here, direction) &&
        corral_closes(search, arrows, honeycomb_diagonal_arrow(here, u, direction)))
        return true;
    if (here.out[direction] == 0 && corral_closes(search, arrows, (struct new_arrow){u, direction, direction}))
        return true;
    if (grid_next(&arrows->grid, u, direction) != tail) return false;
    const struct vertex last = vertex_at(&arrows->grid, arrows->flows, tail);
    if (vertex_half_outflow(last, direction ^ 2) != 0) return false;
    arrows_push(arrows, u, direction);
    const bool corral = corral_closes(search, arrows, honeycomb_diagonal_arrow(last, tail, direction));
    arrows_push(arrows, tail, direction ^ 2);
    return corral;
}
