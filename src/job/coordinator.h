/* Rank 0's view of the whole job, beside its own work: it plans the groups, follows their reports, and says when to
 * form new ones. Nothing here is collective.
 *
 * Guesses of cost can be far off, so groups may run out of work early. New groups cost every run a checkpoint, and are
 * formed once the idle ranks have wasted that much. So the loss is at most twice the lesser of the two. */
#ifndef TERRACE_JOB_COORDINATOR_H
#define TERRACE_JOB_COORDINATOR_H

#include "job/messages.h"

struct scan_progress {
    int runs, complete, running, failed;
    double share_done, seconds_left;
    bool may_end_sooner; /* since a verdict blocks a run, and may lift */
};

struct coordinator {
    struct workload workload;
    struct machine machine;
    struct plan plan, next_plan;
    enum status failure; /* of the first run that failed */
    /* Since the plan was made: */
    int ranks_at_work;
    double seconds_to_pause;           /* the most that any group has reported */
    double idle_share, wasted_seconds; /* of the ranks that new groups would employ, and its integral over time */
    double last_look, next_planning;   /* on clock_seconds */
    bool has_news;                     /* a group has ended since next_plan was made */
};

/* With its workload and machine filled in. Refuses a run that fits the machine in no way. It must be freed on failure
 * too. */
MUST_CHECK bool coordinator_start(struct coordinator *coordinator, struct error *error);
void coordinator_free(struct coordinator *coordinator);

/* Plans all that is left. */
void coordinator_plan(struct coordinator *coordinator);

void coordinator_hear(struct coordinator *coordinator, const struct group_report *report);

/* Whether the groups have all ended, or should be formed anew. */
bool coordinator_wants_new_groups(struct coordinator *coordinator, double now);

struct scan_progress coordinator_progress(struct coordinator *coordinator);

#endif
