/* What lasts from the start of a job to its end: its ranks, its time, and the file with one word from which a job
 * script learns how it has ended (docs/terrace-run.md lists the words).
 *
 * After world_start, rank 0 calls job_begin and job_set_deadline. All ranks then call scan_run, for as many scans as
 * the job has, until one fails or is stopped. Rank 0 calls job_end last. */
#ifndef TERRACE_JOB_JOB_H
#define TERRACE_JOB_JOB_H

#include "base/observer.h"
#include "job/stop.h"
#include "parallel/comm.h"

struct job {
    const struct comm *world;
    const struct observer *observer;
    /* On rank 0: */
    const char *status_path;     /* NULL if nobody wants to know */
    double deadline;             /* on clock_seconds */
    enum stop_reason stopped_by; /* if a stop has left work undone */
    bool no_such_task;
    bool has_worked; /* in an earlier scan or between two, so that running out of time is no failure */
};

/* The runs from `first` up to `end`. Only rank 0 fills it in. */
struct scan {
    struct settings *settings;
    int first, end;
};

/* Once all ranks catch signals. If it fails, the status file is given up. */
MUST_CHECK bool job_begin(struct job *job, struct error *error);

/* From a limit in seconds, counted from `began` on clock_seconds, and from that of SLURM. */
void job_set_deadline(struct job *job, double began, double time_limit);

/* All runs of a settings file, or only that task unless it is -1. The settings must be freed on failure too. */
MUST_CHECK bool job_read_scan(struct job *job, struct scan *scan, const char *path, const char *const *overrides,
                              int override_count, int task, struct error *error);

/* A stop outranks the failure of a run, so that the job comes back for the other runs. A failure to write is only a
 * warning, so that it does not hide how the work itself ended. */
void job_end(const struct job *job, enum status exit_status);

#endif
