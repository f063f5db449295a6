#include "job/world.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "job/launch.h"
#include "store/h5.h"

static bool has_launcher(void)
{
    static const char *const marks[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID",
                                        "ALPS_APP_PE"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (getenv(marks[i])) return true;
    return false;
}

/* HDF5 has no use for shared file pointers, but Open MPI wants some way to keep them. "individual" makes two files for
 * each rank at each checkpoint. "sm" makes none in the output, and steps aside for ranks on several nodes, which
 * Open MPI bears from version 4 on; but a job that is killed in a checkpoint leaves its semaphore behind. */
static const char *shared_pointer_component(void)
{
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 4
    enum { FEW_RANKS = 8 };
    if (launch_place().size > FEW_RANKS) return "sm";
#endif
    return "individual";
}

/* Defaults for Open MPI, which the user's own settings override and other libraries ignore. */
static bool advise_open_mpi(void)
{
    /* Started alone, the program needs no daemon beside it. */
    if (setenv("OMPI_MCA_ess_singleton_isolated", "1", 0) != 0) return false;
    /* Without a daemon, all of a user's programs on a node get the same session directory, and one that ends removes it
     * under one that is starting. A single rank keeps nothing there. */
    if (!has_launcher() && setenv("OMPI_MCA_orte_create_session_dirs", "0", 0) != 0) return false;
    return setenv("OMPI_MCA_sharedfp", shared_pointer_component(), 0) == 0;
}

/* Each group of a scan reports to rank 0, and over TCP that takes a socket. If this fails, MPI will say what it lacks.
 */
static void allow_sockets(const struct comm *world)
{
    enum { OTHER_FILES = 512 };
    const rlim_t wanted = (rlim_t)world->size + OTHER_FILES;
    struct rlimit limit;
    if (world->rank != 0 || getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted) return;
    limit.rlim_cur = MIN(wanted, limit.rlim_max);
    (void)setrlimit(RLIMIT_NOFILE, &limit);
}

bool world_start(struct comm *world, struct error *error)
{
    if (!advise_open_mpi()) return FAIL(error, "out of memory");
    if (!h5_start(error)) return false;
    /* The disk's watchdog is a second thread. It never calls MPI, so a library that grants less is not refused. */
    int granted;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &granted) != MPI_SUCCESS)
        return FAIL(error, "cannot start MPI");
    *world = comm_of(MPI_COMM_WORLD);
    allow_sockets(world);
    if (launch_check(world, error)) return true;
    if (world->rank == 0 && error->message[0]) (void)fprintf(stderr, "terrace: %s\n", error->message);
    error->message[0] = '\0';
    world_end(world);
    return false;
}

void world_end(const struct comm *world)
{
    MPI_Barrier(world->mpi);
    MPI_Finalize();
}
