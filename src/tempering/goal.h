/* When a run ends: after its sweeps, or at its precision. Each of these is collective. */
#ifndef TERRACE_TEMPERING_GOAL_H
#define TERRACE_TEMPERING_GOAL_H

#include "tempering/pooling.h"
#include "tempering/resume.h"

/* First before any work, and then after each leg. Says in the header whether the run is complete. With run.precision,
 * it estimates the end from the samples so far, and refuses a precision that they rule out. */
MUST_CHECK bool goal_review(struct start *start, struct pooling *pooling, const struct observer *observer,
                            bool is_first, struct error *error);

/* After the last save. Fails if the run has no samples at all, and warns if some temperatures have none. */
MUST_CHECK bool goal_check_samples(const struct run_header *header, const struct local_replicas *replicas,
                                   const struct observer *observer, struct error *error);

#endif
