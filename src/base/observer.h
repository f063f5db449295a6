/* How a job tells the user what it is doing. */
#ifndef TERRACE_BASE_OBSERVER_H
#define TERRACE_BASE_OBSERVER_H

#include "base/attributes.h"

struct run_header;
struct scan_progress;

struct observer {
    void (*note)(void *context, const char *format, ...) PRINTF_LIKE(2, 3); /* on the first rank of a run or a job */
    /* On rank 0, about ten times a second: the first if the job has one run to do, and otherwise the second. */
    void (*show_run)(void *context, const struct run_header *header);
    void (*show_scan)(void *context, const struct scan_progress *progress);
    /* In place of both, in a study. */
    void (*show_study)(void *context, int stage, double share_done, double seconds_left);
    void *context;
};

#define NOTE(observer, ...) (observer)->note((observer)->context, __VA_ARGS__)

#endif
