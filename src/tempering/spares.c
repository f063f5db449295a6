#include "tempering/spares.h"

#include <time.h>

enum { TAG_WAKE = 10, TAG_SIGNAL, NAP_NANOSECONDS = 10000000 };

struct spares spares_of(const struct team *world, int working)
{
    return (struct spares){world, working, world->size - working};
}

static bool has_mail(const struct team *world, int tag)
{
    int waiting;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, world->comm, &waiting, MPI_STATUS_IGNORE);
    return waiting;
}

/* A blocking call of MPI would spin, on a core that a working rank may need. */
void spares_sleep(const struct team *world)
{
    while (!has_mail(world, TAG_WAKE) && stop_signalled() == STOP_NONE)
        (void)nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    const int reason = (int)stop_signalled();
    MPI_Request sending;
    MPI_Isend(&reason, 1, MPI_INT, 0, TAG_SIGNAL, world->comm, &sending);
    MPI_Recv(NULL, 0, MPI_BYTE, 0, TAG_WAKE, world->comm, MPI_STATUS_IGNORE);
    MPI_Wait(&sending, MPI_STATUS_IGNORE);
}

static enum stop_reason hear_one(struct spares *spares)
{
    int reason;
    MPI_Recv(&reason, 1, MPI_INT, MPI_ANY_SOURCE, TAG_SIGNAL, spares->world->comm, MPI_STATUS_IGNORE);
    spares->unheard--;
    return (enum stop_reason)reason;
}

enum stop_reason spares_signalled(struct spares *spares)
{
    return spares->unheard > 0 && has_mail(spares->world, TAG_SIGNAL) ? hear_one(spares) : STOP_NONE;
}

void spares_wake(struct spares *spares)
{
    const struct team *world = spares->world;
    for (int rank = spares->first; rank < world->size; rank++) MPI_Send(NULL, 0, MPI_BYTE, rank, TAG_WAKE, world->comm);
    while (spares->unheard > 0) (void)hear_one(spares);
}
