/* The runs of a settings file, side by side on groups of ranks. */
#ifndef TERRACE_JOB_SCAN_H
#define TERRACE_JOB_SCAN_H

#include "job/group.h"

/* Only rank 0 fills it in. */
struct scan {
    struct settings *settings;
    int first, end;              /* the runs to do */
    double deadline;             /* on clock_seconds */
    enum stop_reason stopped_by; /* set by scan_run if a stop has left work undone */
};

/* Collective. Checks every run before it starts any, and passes over those that are complete. A run that fails prints
 * its error, and the others go on. In the end the scan fails as the first such run did, or else with STATUS_STOPPED if
 * a stop has left work undone. The message is empty if there is nothing to add. */
MUST_CHECK bool scan_run(const struct comm *world, struct scan *scan, const struct scan_observer *observer,
                         struct error *error);

#endif
