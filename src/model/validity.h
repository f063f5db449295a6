/* The check of a surface that comes from outside the sampler. */
#ifndef TERRACE_MODEL_VALIDITY_H
#define TERRACE_MODEL_VALIDITY_H

#include "model/surface.h"

/* Whether the flows are a state of the model: conserved, except that one unit goes from vertex `tail` to vertex
 * `head` if these differ; no step too large; and no corral where the model has none. */
MUST_CHECK bool surface_check(const struct model *model, const int8_t *flows, struct point tail, struct point head,
                              struct error *error);

#endif
