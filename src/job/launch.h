/* Whether the launcher has made one job out of one program. */
#ifndef TERRACE_JOB_LAUNCH_H
#define TERRACE_JOB_LAUNCH_H

#include "parallel/comm.h"

/* The MPI that the program was built for, such as "Open MPI". */
extern const char launch_library[];

/* How many processes the launcher has started, and which this is. It needs no MPI. */
struct launch_place {
    long size, rank;
} launch_place(void);

/* Refuses with no message, once process 0 has had the time to give one: a launcher may kill all when one fails. */
MUST_CHECK bool launch_refuse_after_first(struct error *error);

/* Collective, and the first thing after MPI_Init: ranks of different versions can exchange nothing else. Fails on all
 * ranks. Among lone copies, only the first gets a message. */
MUST_CHECK bool launch_check(const struct comm *world, struct error *error);

#endif
