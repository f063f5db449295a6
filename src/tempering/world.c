#include "tempering/world.h"

#include <stdlib.h>

#include "store/h5.h"

/* Defaults for Open MPI, which the user's own settings override and other libraries ignore. */
static bool advise_open_mpi(void)
{
    /* Started alone, the program needs no daemon beside it. */
    if (setenv("OMPI_MCA_ess_singleton_isolated", "1", 0) != 0) return false;
    /* HDF5 has no use for shared file pointers, but some way to keep them must be chosen. The others need file locks,
     * or a semaphore that a killed job leaves in the way of the next. */
    return setenv("OMPI_MCA_sharedfp", "individual", 0) == 0;
}

bool world_start(struct team *world, struct error *error)
{
    if (!advise_open_mpi()) return FAIL(error, "out of memory");
    if (!h5_start(error)) return false;
    if (MPI_Init(NULL, NULL) != MPI_SUCCESS) return FAIL(error, "cannot start MPI");
    *world = team_of(MPI_COMM_WORLD);
    return true;
}

void world_end(const struct team *world)
{
    MPI_Barrier(world->comm);
    MPI_Finalize();
}
