/* How copies begin. One or two ancestors do most of the warm-up. The copies then branch off from them, and part ways
 * in the rest of it, since each has random streams of its own. */
#ifndef TERRACE_TEMPERING_BRANCH_H
#define TERRACE_TEMPERING_BRANCH_H

#include "tempering/local_replicas.h"

/* Gives the ancestors of a new run their first surfaces. Not collective. */
MUST_CHECK bool branch_start_ancestors(struct local_replicas *replicas, const struct run_header *header,
                                       struct error *error);

/* The count of warm-up rounds after which the copies branch off. */
int64_t branch_round(const struct run_header *header);

/* Collective. Replaces the ancestors by all copies. */
MUST_CHECK bool branch_off(struct local_replicas *replicas, struct run_header *header, struct interrupt interrupt,
                           struct error *error);

#endif
