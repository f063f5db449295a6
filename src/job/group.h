/* One rank's part in a plan: it works through the queue of its group, and then sleeps until all groups have ended. */
#ifndef TERRACE_JOB_GROUP_H
#define TERRACE_JOB_GROUP_H

#include "base/observer.h"
#include "job/coordinator.h"

/* What every rank knows of the job. */
struct schedule {
    int first, count; /* the tasks */
    int to_do;        /* those that were not complete at the start */
    struct run_texts {
        char *settings, *source; /* the second as in the task; NULL for a run that is complete */
    } * texts;                   /* [count] */
    int *next;                   /* [count]: as in the plan */
    struct run_paths paths;      /* of any run, for the directory and the stop file */
    double deadline;             /* on this rank's clock_seconds */
    bool is_first_plan;
};

/* Collective. Rank 0 alone has a coordinator, which then knows how each run has fared, and gets the reason why the
 * groups have ended: STOP_REGROUP if nobody has asked the job to stop. A run that fails prints its error. */
enum stop_reason group_work(const struct comm *world, struct assignment assignment, const struct schedule *schedule,
                            struct coordinator *coordinator, const struct observer *observer);

#endif
