#include "job/launch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "config.h"
#include "store/layout.h"
#include "update/sampler.h"

#if defined(OPEN_MPI)
#define LIBRARY "Open MPI"
#define LAUNCHERS "Open MPI's mpirun, or srun --mpi=pmix"
#elif defined(MPICH_VERSION)
#define LIBRARY "MPICH"
#define LAUNCHERS "the mpiexec of that MPICH, or srun --mpi=pmi2"
#else
#define LIBRARY "its MPI"
#define LAUNCHERS "the mpiexec that came with its mpicc"
#endif

enum { HEAD_START_SECONDS = 3 };

/* All versions must be able to exchange this, so it can never change, nor can the calls that carry it. */
struct identity {
    char version[128], node[128];
};

const char launch_library[] = LIBRARY;

struct launch_place launch_place(void)
{
    /* SLURM comes last, since the others may be started inside one of its steps. */
    static const struct {
        const char *size, *rank, *unless;
    } launchers[] = {{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", NULL},
                     {"PMI_SIZE", "PMI_RANK", NULL},
                     {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_PTY_PORT"}}; /* an interactive shell */
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++)
        if (number_in_environment(launchers[i].size) && !(launchers[i].unless && getenv(launchers[i].unless)))
            return (struct launch_place){number_in_environment(launchers[i].size),
                                         number_in_environment(launchers[i].rank)};
    return (struct launch_place){1, 0};
}

bool launch_refuse_after_first(struct error *error)
{
    (void)sleep(HEAD_START_SECONDS);
    return REFUSE(error, "%s", "");
}

/* Under the launcher of another MPI, each process finds itself alone. */
static bool check_company(struct error *error)
{
    const struct launch_place place = launch_place();
    if (place.size == 1) return true;
    if (place.rank > 0) return launch_refuse_after_first(error);
    return REFUSE(error,
                  "started as %ld lone copies, not as one job: the launcher does not fit " LIBRARY
                  ", for which terrace was built; use " LAUNCHERS,
                  place.size);
}

static struct identity own_identity(void)
{
    struct identity own = {0};
    (void)snprintf(own.version, sizeof own.version, PACKAGE_VERSION " (format %d, samplers", FORMAT_VERSION);
    for (int update = UPDATE_AUTO + 1; update < UPDATE_COUNT; update++) {
        const size_t used = strlen(own.version);
        (void)snprintf(own.version + used, sizeof own.version - used, " %d%s", UPDATES[update].version,
                       update + 1 < UPDATE_COUNT ? "" : ")");
    }
    if (gethostname(own.node, sizeof own.node - 1) != 0) own.node[0] = '?';
    return own;
}

/* The first release compares no versions. It begins with this same reduction, to which it gives at most the number of
 * ranks, and then goes its own way, so the job can only be aborted. */
static void abort_beside_first_release(const struct comm *world, const struct identity *own)
{
    int least = world->size + 1;
    MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_INT, MPI_MIN, world->mpi);
    if (least > world->size) return;
    (void)usleep(100000U * (unsigned)(world->rank < 9 ? world->rank : 9)); /* so that few ranks get to speak */
    (void)fprintf(stderr,
                  "terrace: rank %d on node %s has version %s, but another rank has an older one; give all nodes the "
                  "same program\n",
                  world->rank, own->node, own->version);
    MPI_Abort(world->mpi, STATUS_FAILED);
}

static bool check_versions(const struct comm *world, struct error *error)
{
    const struct identity own = own_identity();
    abort_beside_first_release(world, &own);
    struct identity first = own, other = own;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, world->mpi);
    int odd = strcmp(own.version, first.version) == 0 ? world->size : world->rank;
    MPI_Allreduce(MPI_IN_PLACE, &odd, 1, MPI_INT, MPI_MIN, world->mpi);
    if (odd == world->size) return true;
    MPI_Bcast(&other, sizeof other, MPI_BYTE, odd, world->mpi);
    return FAIL(error,
                "rank %d on node %s has version %s, but rank 0 on node %s has %s; give all nodes the same program", odd,
                other.node, other.version, first.node, first.version);
}

bool launch_check(const struct comm *world, struct error *error)
{
    return world->size == 1 ? check_company(error) : check_versions(world, error);
}
