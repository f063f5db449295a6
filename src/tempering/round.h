/* Playing rounds. In each, every rung of every copy advances, and neighbours then try to swap their replicas. */
#ifndef TERRACE_TEMPERING_ROUND_H
#define TERRACE_TEMPERING_ROUND_H

#include "tempering/swap.h"

/* Plays that many, all of the warm-up or all measured, and counts them in the header. Talks to the two neighbouring
 * ranks at most. When a sampler fails this returns false, but only after it has kept the neighbours company. */
MUST_CHECK bool rounds_play(struct local_replicas *replicas, struct run_header *header, int64_t count,
                            struct pulse pulse, struct error *error);

#endif
