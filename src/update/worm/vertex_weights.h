/* What the weights of vertices (model/vertex.h) mean for the directed worm.
 *
 * While the head is in the middle of an edge, flow is conserved at both ends of it, so every vertex but the tail has
 * its usual weight. The tail gets the highest energy and the lowest factor of the fugacity among the four vertices that
 * it could close into. So no open worm outweighs the surface that it closes into, and it always closes. */
#ifndef TERRACE_UPDATE_WORM_VERTEX_WEIGHTS_H
#define TERRACE_UPDATE_WORM_VERTEX_WEIGHTS_H

#include "model/vertex.h"
#include "update/worm/scatter.h"

/* The energy of a vertex; at the tail, by the rule above. */
struct energy_terms vertex_terms(const struct model *model, const struct grid *grid, struct vertex vertex);

/* The weights of the ways out of the head's vertex, which it has entered by `edge`. The largest is 1. */
void vertex_exit_weights(const struct model *model, const struct grid *grid, double temperature, struct vertex vertex,
                         int edge, double weights[TURNS]);

/* The factor, at most 1, on the chance to start a worm from this vertex of a closed surface. */
double vertex_start_weight(const struct model *model, const struct grid *grid, double temperature, struct vertex vertex,
                           int direction);

#endif
