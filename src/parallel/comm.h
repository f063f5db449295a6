/* Ranks that work together and fail together. MPI's default error handler ends the job, so no MPI call returns an
 * error to check. */
#ifndef TERRACE_PARALLEL_COMM_H
#define TERRACE_PARALLEL_COMM_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct comm {
    MPI_Comm mpi;
    int rank, size;
};

struct comm comm_of(MPI_Comm mpi);

/* Collective. Gives every rank the error of the lowest rank that is not ok, if there is one. */
MUST_CHECK bool comm_all_ok(const struct comm *comm, bool ok, struct error *error);

/* Collective. Whether all ranks are ok; if not, all have the same error. */
static inline MUST_CHECK bool comm_agree(const struct comm *comm, bool ok, struct error *error)
{
    return comm_all_ok(comm, ok, error) && ok;
}

/* Collective. The same after a collective write to `path`, which can fail on one rank and hold the others for ever. A
 * failed rank that they do not join within seconds prints its error and aborts the job. */
MUST_CHECK bool comm_agree_or_abort(const struct comm *comm, bool ok, const char *path, struct error *error);

/* Puts the name of this rank's node in front of the error, unless this is rank 0. Returns false. */
bool comm_name_node(const struct comm *comm, struct error *error);

/* A blocking call of MPI spins, on a core that a working rank may need. So a long wait is a loop of tests and naps,
 * which grow with their number up to a hundredth of a second. */
void comm_nap(int64_t naps_so_far);

/* Does not wait. A request that is complete becomes MPI_REQUEST_NULL, which counts as complete. */
bool comm_is_complete(MPI_Request *request);

/* Collective. A barrier that waits by naps. */
void comm_sleep_until_all(const struct comm *comm);

/* Collective. Copies rank 0's bytes to the others. */
void comm_broadcast(const struct comm *comm, void *bytes, size_t size);

#endif
