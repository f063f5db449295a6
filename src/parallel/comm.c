#include "parallel/comm.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { PATIENCE_SECONDS = 5, FIRST_NAP_NANOSECONDS = 100000, LONGEST_NAP = 100 };

struct comm comm_of(MPI_Comm mpi)
{
    struct comm comm = {.mpi = mpi};
    MPI_Comm_rank(mpi, &comm.rank);
    MPI_Comm_size(mpi, &comm.size);
    return comm;
}

static bool spread_error(const struct comm *comm, int first_failed, struct error *error)
{
    if (first_failed == comm->size) return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first_failed, comm->mpi);
    return false;
}

bool comm_all_ok(const struct comm *comm, bool ok, struct error *error)
{
    int first_failed = ok ? comm->size : comm->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, comm->mpi);
    return spread_error(comm, first_failed, error);
}

static void abort_unless_joined(const struct comm *comm, MPI_Request request, const char *path,
                                const struct error *error)
{
    /* Of several that have failed, the lowest speaks first, and so alone. */
    const double began = MPI_Wtime(), patience = PATIENCE_SECONDS + log2(1 + comm->rank);
    for (int joined = 0; !joined; MPI_Request_get_status(request, &joined, MPI_STATUS_IGNORE))
        if (MPI_Wtime() - began > patience) {
            (void)fprintf(stderr, "terrace: cannot write %s: %s\n", path, error->message);
            MPI_Abort(comm->mpi, STATUS_FAILED);
        }
}

bool comm_agree_or_abort(const struct comm *comm, bool ok, const char *path, struct error *error)
{
    int first_failed = ok ? comm->size : comm->rank;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, comm->mpi, &request);
    if (!ok) abort_unless_joined(comm, request, path, error);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    return spread_error(comm, first_failed, error);
}

bool comm_name_node(const struct comm *comm, struct error *error)
{
    char node[MPI_MAX_PROCESSOR_NAME];
    int length;
    MPI_Get_processor_name(node, &length);
    if (comm->rank != 0) error_prefix(error, "on node %s (rank %d)", node, comm->rank);
    return false;
}

void comm_nap(int64_t naps_so_far)
{
    const long length = naps_so_far < LONGEST_NAP ? naps_so_far + 1 : LONGEST_NAP;
    (void)nanosleep(&(struct timespec){.tv_nsec = length * FIRST_NAP_NANOSECONDS},
                    NULL); /* A signal only shortens it. */
}

bool comm_is_complete(MPI_Request *request)
{
    int complete;
    MPI_Test(request, &complete, MPI_STATUS_IGNORE);
    return complete;
}

void comm_sleep_until_all(const struct comm *comm)
{
    MPI_Request request;
    MPI_Ibarrier(comm->mpi, &request);
    for (int64_t naps = 0; !comm_is_complete(&request); naps++) comm_nap(naps);
}

void comm_broadcast(const struct comm *comm, void *bytes, size_t size)
{
    MPI_Bcast(bytes, (int)size, MPI_BYTE, 0, comm->mpi);
}
