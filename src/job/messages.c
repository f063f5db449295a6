/* The end is agreed as in Hoefler, Siebert and Lumsdaine's nonblocking consensus (PPoPP 2010): a synchronous send
 * completes only when it is received, and a rank enters a nonblocking barrier only when its sends are complete. */
#include "job/messages.h"

#include "parallel/tree.h"

enum { TAG_ORDER = 10, TAG_REPORT };

/* NOLINTBEGIN(*MPI-Checker): it wants each request waited for in the function that makes it */
void messages_open(struct messages *messages, const struct comm *world)
{
    *messages = (struct messages){.world = world, .reporting = MPI_REQUEST_NULL};
    if (world->rank != 0)
        MPI_Irecv(&messages->order, 1, MPI_INT, tree_parent(world->rank), TAG_ORDER, world->mpi, &messages->ordering);
}

enum stop_reason messages_order(struct messages *messages)
{
    if (!messages->has_order && messages->world->rank != 0 && comm_is_complete(&messages->ordering))
        messages_give_order(messages, (enum stop_reason)messages->order);
    return messages->has_order ? (enum stop_reason)messages->order : STOP_NONE;
}

bool messages_send_report(struct messages *messages, const struct group_report *report)
{
    if (messages->is_closing || !comm_is_complete(&messages->reporting)) return false;
    messages->sent = *report;
    const int rank = report->first_run == PLAN_NONE ? tree_parent(messages->world->rank) : 0;
    MPI_Issend(&messages->sent, sizeof *report, MPI_BYTE, rank, TAG_REPORT, messages->world->mpi, &messages->reporting);
    return true;
}
/* NOLINTEND(*MPI-Checker) */

bool messages_take_report(const struct messages *messages, struct group_report *report)
{
    int found;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, TAG_REPORT, messages->world->mpi, &found, &status);
    if (found)
        MPI_Recv(report, sizeof *report, MPI_BYTE, status.MPI_SOURCE, TAG_REPORT, messages->world->mpi,
                 MPI_STATUS_IGNORE);
    return found;
}

void messages_give_order(struct messages *messages, enum stop_reason reason)
{
    if (messages->has_order) return;
    messages->has_order = true;
    messages->order = (int)reason;
    const struct comm *world = messages->world;
    for (int i = 0; i < tree_children(world->rank, world->size); i++)
        MPI_Send(&messages->order, 1, MPI_INT, tree_first_child(world->rank) + i, TAG_ORDER, world->mpi);
}

bool messages_close(struct messages *messages)
{
    if (!messages->is_closing && messages_order(messages) != STOP_NONE && comm_is_complete(&messages->reporting)) {
        messages->is_closing = true;
        MPI_Ibarrier(messages->world->mpi, &messages->closing);
    }
    return messages->is_closing && comm_is_complete(&messages->closing);
}
