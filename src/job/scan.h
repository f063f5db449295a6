/* The runs of a settings file, one after another on all ranks. */
#ifndef TERRACE_JOB_SCAN_H
#define TERRACE_JOB_SCAN_H

#include "job/stop.h"
#include "parallel/comm.h"
#include "tempering/observer.h"

/* Only rank 0 fills it in. */
struct scan {
    struct settings *settings;
    int first, end;              /* the runs to do */
    double deadline;             /* on clock_seconds */
    enum stop_reason stopped_by; /* set by scan_run */
};

/* Collective. Checks every run before it starts any, and passes over those that are complete. After a request to stop
 * it fails with STATUS_STOPPED, unless nothing is left to do. */
MUST_CHECK bool scan_run(const struct comm *world, struct scan *scan, const struct observer *observer,
                         struct error *error);

#endif
