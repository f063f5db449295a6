/* A file with one word, from which a job script learns how the whole job has ended. docs/cluster.md lists the words. */
#ifndef TERRACE_JOB_JOB_STATUS_H
#define TERRACE_JOB_JOB_STATUS_H

#include "job/stop.h"
#include "tempering/observer.h"

/* Only rank 0 has one. */
struct job_status {
    const char *path; /* NULL if nobody wants to know */
    bool no_such_task;
};

/* Once all ranks catch signals. If it fails, the file is given up. */
MUST_CHECK bool job_status_begin(struct job_status *status, struct error *error);

/* A stop outranks the failure of a run, so that the job comes back for the other runs. A failure to write is only a
 * warning, so that it does not hide how the work itself ended. */
void job_status_end(const struct job_status *status, enum status exit_status, enum stop_reason reason,
                    const struct observer *observer);

#endif
