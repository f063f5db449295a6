/* The end of a stage of the warm-up, across the ranks. warmup.h has its arithmetic. */
#ifndef TERRACE_TEMPERING_STAGE_H
#define TERRACE_TEMPERING_STAGE_H

#include "tempering/local_replicas.h"

/* Collective. Retunes the samplers, evens out their work and, if asked, moves the ladder. Copy 0 speaks for all. */
void stage_end(struct local_replicas *replicas, const struct run_header *header);

#endif
