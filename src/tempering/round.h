/* One round: every rung advances, then the even or the odd pairs of neighbours try to swap their replicas. */
#ifndef TERRACE_TEMPERING_ROUND_H
#define TERRACE_TEMPERING_ROUND_H

#include "tempering/local_replicas.h"

/* Talks to the two neighbouring ranks only, and counts the round in the header. When a sampler fails, *ok turns false.
 * The rank must still play as many rounds as the others do; it then only declines their swaps. */
void round_play(struct local_replicas *replicas, struct run_header *header, bool *ok, struct error *error);

#endif
