/* Whether the launcher has made one job out of one program. */
#ifndef TERRACE_JOB_LAUNCH_H
#define TERRACE_JOB_LAUNCH_H

#include "parallel/comm.h"

/* The MPI that the program was built for, such as "Open MPI". */
const char *launch_library(void);

/* This process's number among those that a launcher started, or 0. It needs no MPI. */
long launch_rank(void);

/* Refuses with no message, once process 0 has had the time to give one: a launcher may kill all when one fails. */
MUST_CHECK bool launch_refuse_after_first(struct error *error);

/* Collective, and the first thing after MPI_Init: ranks of different versions can exchange nothing else. Fails on all
 * ranks. Among lone copies, only the first gets a message. */
MUST_CHECK bool launch_check(const struct comm *world, struct error *error);

#endif
