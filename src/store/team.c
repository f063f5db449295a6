#include "store/team.h"

#include <math.h>
#include <stdio.h>

enum { PATIENCE_SECONDS = 5 };

struct team team_of(MPI_Comm comm)
{
    struct team team = {.comm = comm};
    MPI_Comm_rank(comm, &team.rank);
    MPI_Comm_size(comm, &team.size);
    return team;
}

static bool spread_error(const struct team *team, int first_failed, struct error *error)
{
    if (first_failed == team->size) return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first_failed, team->comm);
    return false;
}

bool team_all_ok(const struct team *team, bool ok, struct error *error)
{
    int first_failed = ok ? team->size : team->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, team->comm);
    return spread_error(team, first_failed, error);
}

static void abort_unless_joined(const struct team *team, MPI_Request request, const char *path,
                                const struct error *error)
{
    /* Of several that have failed, the lowest speaks first, and so alone. */
    const double began = MPI_Wtime(), patience = PATIENCE_SECONDS + log2(1 + team->rank);
    for (int joined = 0; !joined; MPI_Request_get_status(request, &joined, MPI_STATUS_IGNORE))
        if (MPI_Wtime() - began > patience) {
            (void)fprintf(stderr, "terrace: cannot write %s: %s\n", path, error->message);
            MPI_Abort(team->comm, STATUS_FAILED);
        }
}

bool team_agree_or_abort(const struct team *team, bool ok, const char *path, struct error *error)
{
    int first_failed = ok ? team->size : team->rank;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, team->comm, &request);
    if (!ok) abort_unless_joined(team, request, path, error);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    return spread_error(team, first_failed, error);
}

bool team_name_node(const struct team *team, struct error *error)
{
    char node[MPI_MAX_PROCESSOR_NAME];
    int length;
    MPI_Get_processor_name(node, &length);
    if (team->rank != 0) error_prefix(error, "on node %s (rank %d)", node, team->rank);
    return false;
}

void team_broadcast(const struct team *team, void *bytes, size_t size)
{
    MPI_Bcast(bytes, (int)size, MPI_BYTE, 0, team->comm);
}
