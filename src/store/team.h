/* Ranks that work together and fail together. MPI's default error handler ends the job, so no MPI call returns an
 * error to check. */
#ifndef TERRACE_STORE_TEAM_H
#define TERRACE_STORE_TEAM_H

#include <mpi.h>
#include <stddef.h>

#include "base/error.h"

struct team {
    MPI_Comm comm;
    int rank, size;
};

struct team team_of(MPI_Comm comm);

/* Each rank holds the rungs from its first up to the next rank's first. Needs size <= rung_count. */
static inline int team_first_rung(int rank, int size, int rung_count)
{
    return rank * rung_count / size;
}

/* Collective. Gives every rank the error of the lowest rank that is not ok, if there is one. */
MUST_CHECK bool team_all_ok(const struct team *team, bool ok, struct error *error);

/* Collective. Whether all ranks are ok; if not, all have the same error. */
static inline MUST_CHECK bool team_agree(const struct team *team, bool ok, struct error *error)
{
    return team_all_ok(team, ok, error) && ok;
}

/* Collective. The same after a collective write to `path`, which can fail on one rank and hold the others for ever. A
 * failed rank that they do not join within seconds prints its error and aborts the job. */
MUST_CHECK bool team_agree_or_abort(const struct team *team, bool ok, const char *path, struct error *error);

/* Puts the name of this rank's node in front of the error, unless this is rank 0. Returns false. */
bool team_name_node(const struct team *team, struct error *error);

/* Collective. Copies rank 0's bytes to the others. */
void team_broadcast(const struct team *team, void *bytes, size_t size);

#endif
