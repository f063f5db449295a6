/* One rank's part in a plan: it works through the queue of its group, and then sleeps until all groups have ended. */
#ifndef TERRACE_JOB_GROUP_H
#define TERRACE_JOB_GROUP_H

#include "job/coordinator.h"
#include "tempering/observer.h"

struct scan_observer {
    struct observer of_run; /* for notes, and for the progress of a job that has one run to do */
    void (*progress)(void *context, const struct scan_progress *progress); /* otherwise; on rank 0 */
};

/* What every rank knows of the job. */
struct schedule {
    int first, count;       /* the tasks */
    int to_do;              /* those that were not complete at the start */
    char **settings;        /* [count]: as text */
    char **sources;         /* [count]: as in the tasks */
    int *next;              /* [count]: as in the plan */
    struct run_paths paths; /* of any run, for the directory and the stop file */
    double deadline;        /* on this rank's clock_seconds */
    bool is_first_plan;
};

/* Collective. Rank 0 alone has a coordinator, which then knows how each run has fared, and gets the reason why the
 * groups have ended: STOP_REGROUP if nobody has asked the job to stop. A run that fails prints its error. */
enum stop_reason group_work(const struct comm *world, struct assignment assignment, const struct schedule *schedule,
                            struct coordinator *coordinator, const struct scan_observer *observer);

#endif
