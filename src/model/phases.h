/* A negative substrate energy gives the surface two phases, bare and covered, with a barrier between them that grows
 * with the size. These are estimates of which one a model is in, and of whether a run can have missed the other. */
#ifndef TERRACE_MODEL_PHASES_H
#define TERRACE_MODEL_PHASES_H

#include "model/model.h"

/* What a run shows at one temperature: its means, and what it had to cross a barrier with. */
struct phase_signs {
    double phi, m, m2, hbar, hbar_error, hsq;
    double samples;
    bool moves_layers; /* whether its update adds and removes whole layers */
    bool is_frozen;    /* it has hardly moved */
    bool is_stuck;     /* the model's weights contradict it, or it is frozen and they do not bear that out */
};

/* Whether the covered phase is likely to have the larger weight. */
bool phase_is_covered(const struct model *model, double temperature);

/* Whether it may have a weight that matters. */
bool phase_may_be_covered(const struct model *model, double temperature);

/* Whether the run kept to one state or phase, although another may have a weight that matters and was out of its reach.
 */
bool phase_may_be_missed(const struct model *model, double temperature, struct phase_signs signs);

/* After this many, a ladder has brought each temperature what its warm end finds. */
enum { ENOUGH_ROUND_TRIPS = 10 };

/* Whether the run passes between the phases by itself, so that it can supply a ladder with both. */
bool phases_mix_freely(const struct model *model, double temperature, struct phase_signs signs);

#endif
