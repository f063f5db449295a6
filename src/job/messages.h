/* What passes between rank 0 and the others while groups work apart: any number of reports to rank 0, and one order
 * from it to all. The first member of a group reports to rank 0 itself. The order, and the reports of other ranks,
 * which only bear a reason, are passed along the tree of parallel/tree.h. No rank ever waits for another here, since
 * that one may be deep in a round. */
#ifndef TERRACE_JOB_MESSAGES_H
#define TERRACE_JOB_MESSAGES_H

#include "job/stop.h"
#include "job/workload.h"
#include "parallel/comm.h"

/* Each replaces those before it, so some may be skipped. */
struct group_report {
    enum stop_reason reason; /* the gravest that the sender knows of */
    /* From the first member of a group; from other ranks, first_run is PLAN_NONE. */
    int first_run;
    int run; /* All before it in the queue are complete. */
    enum task_state state;
    enum status failure;             /* with TASK_FAILED */
    bool is_last;                    /* The group has ended its work. */
    bool is_blocked;                 /* By a verdict, so what is left is an upper bound. */
    double share_left, seconds_left; /* negative until known */
    double seconds_to_pause;         /* that stopping and going on would cost */
};

struct messages {
    const struct comm *world;
    MPI_Request ordering, reporting, closing;
    int order;
    bool has_order, is_closing;
    struct group_report sent;
};

/* On every rank, before any other call on any. */
void messages_open(struct messages *messages, const struct comm *world);

/* STOP_NONE until the order has come. */
enum stop_reason messages_order(struct messages *messages);

/* Not on rank 0. False if the report before is still on its way, or the rank has begun to close. */
bool messages_send_report(struct messages *messages, const struct group_report *report);

/* Every rank must take those that come. */
bool messages_take_report(const struct messages *messages, struct group_report *report);

/* On rank 0. Only the first order counts. */
void messages_give_order(struct messages *messages, enum stop_reason reason);

/* A rank that has nothing more to send calls this until it is true, which it is once all have had the order and called
 * it. It goes on taking reports meanwhile, and then has them all. */
bool messages_close(struct messages *messages);

#endif
