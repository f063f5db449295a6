/* The runs of a settings file, side by side on groups of ranks. */
#ifndef TERRACE_JOB_SCAN_H
#define TERRACE_JOB_SCAN_H

#include "job/job.h"

/* Collective. Checks every run before it starts any, and passes over those that are complete. A run that fails prints
 * its error, and the others go on. In the end the scan fails as the first such run did, or else with STATUS_STOPPED if
 * a stop has left work undone. The message is empty if there is nothing to add. */
MUST_CHECK bool scan_run(struct job *job, const struct scan *scan, struct error *error);

#endif
