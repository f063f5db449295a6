#include "job/idle_ranks.h"

#include <time.h>

enum { TAG_WAKE = 10, TAG_SIGNAL, NAP_NANOSECONDS = 10000000 };

struct idle_ranks idle_ranks_of(const struct comm *world, int working)
{
    return (struct idle_ranks){world, working, world->size - working};
}

static bool has_mail(const struct comm *world, int tag)
{
    int waiting;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, world->mpi, &waiting, MPI_STATUS_IGNORE);
    return waiting;
}

/* A blocking call of MPI would spin, on a core that a working rank may need. */
void idle_ranks_sleep(const struct comm *world)
{
    while (!has_mail(world, TAG_WAKE) && stop_signalled() == STOP_NONE)
        (void)nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    const int reason = (int)stop_signalled();
    MPI_Request sending;
    MPI_Isend(&reason, 1, MPI_INT, 0, TAG_SIGNAL, world->mpi, &sending);
    MPI_Recv(NULL, 0, MPI_BYTE, 0, TAG_WAKE, world->mpi, MPI_STATUS_IGNORE);
    MPI_Wait(&sending, MPI_STATUS_IGNORE);
}

static enum stop_reason hear_one(struct idle_ranks *idle)
{
    int reason;
    MPI_Recv(&reason, 1, MPI_INT, MPI_ANY_SOURCE, TAG_SIGNAL, idle->world->mpi, MPI_STATUS_IGNORE);
    idle->unheard--;
    return (enum stop_reason)reason;
}

enum stop_reason idle_ranks_signalled(struct idle_ranks *idle)
{
    return idle->unheard > 0 && has_mail(idle->world, TAG_SIGNAL) ? hear_one(idle) : STOP_NONE;
}

void idle_ranks_wake(struct idle_ranks *idle)
{
    const struct comm *world = idle->world;
    for (int rank = idle->first; rank < world->size; rank++) MPI_Send(NULL, 0, MPI_BYTE, rank, TAG_WAKE, world->mpi);
    while (idle->unheard > 0) (void)hear_one(idle);
}
