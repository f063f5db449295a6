/* The runs of a settings file, one after another on all ranks. */
#ifndef TERRACE_JOB_SCAN_H
#define TERRACE_JOB_SCAN_H

#include "parallel/comm.h"
#include "tempering/observer.h"

/* Rank 0's is the one that counts. */
struct scan {
    struct settings *settings;
    int first, end;  /* the runs to do */
    double deadline; /* on clock_seconds */
};

/* Collective. Checks every run before it starts any, and passes over those that are complete. After a request to stop
 * it fails with STATUS_STOPPED, unless nothing is left to do. */
MUST_CHECK bool scan_run(const struct comm *world, const struct scan *scan, const struct observer *observer,
                         struct error *error);

#endif
