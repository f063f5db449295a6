/* run.start = PATH: a new run takes each temperature's first surface from the nearest temperature of a finished run. */
#ifndef TERRACE_TEMPERING_START_FROM_H
#define TERRACE_TEMPERING_START_FROM_H

#include "tempering/local_replicas.h"

/* Refuses a source that cannot serve, with the reason. Not collective. */
MUST_CHECK bool start_from_check(const struct run_settings *settings, struct error *error);

/* Collective. Loads the surfaces, and names their file in the header. */
MUST_CHECK bool start_from_load(struct local_replicas *replicas, struct run_header *header, struct error *error);

#endif
