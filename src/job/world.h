/* Starting and ending MPI. */
#ifndef TERRACE_JOB_WORLD_H
#define TERRACE_JOB_WORLD_H

#include "parallel/comm.h"

/* Works with a launcher or without. If the launch is unsound, it says so once, ends MPI and leaves no message. */
MUST_CHECK bool world_start(struct comm *world, struct error *error);

/* Collective. All output must be flushed first: a launcher kills the other ranks once one has exited with an error. */
void world_end(const struct comm *world);

#endif
