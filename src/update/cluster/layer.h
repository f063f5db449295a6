/* Moves of the whole surface, between phases that no worm or local move can connect. */
#ifndef TERRACE_UPDATE_CLUSTER_LAYER_H
#define TERRACE_UPDATE_CLUSTER_LAYER_H

#include "model/surface.h"

/* Proposes to raise or to lower all heights by one, and accepts by Metropolis. With corrals, it also turns the surface
 * upside down half of the time. */
void layer_move(const struct model *model, const struct grid *grid, double temperature, int16_t *heights,
                struct random *random);

/* Puts a layer on a flat surface. The corners stay bare, so that layer_move cannot take it off before its edge has
 * relaxed. */
void layer_cover(const struct grid *grid, int16_t *heights);

#endif
