/* Requests to stop early. Nothing here is collective. */
#ifndef TERRACE_JOB_STOP_H
#define TERRACE_JOB_STOP_H

#include <math.h>

#include "base/clock.h"
#include "store/disk.h"

/* When ranks differ, the later one in this list is reported. */
enum stop_reason {
    STOP_NONE,
    STOP_REGROUP, /* The runs stop, but the job goes on with new groups of ranks. */
    STOP_TIME_LIMIT,
    STOP_XCPU,
    STOP_USR2,
    STOP_USR1,
    STOP_HUP,
    STOP_INT,
    STOP_TERM,
    STOP_FILE
};

/* From now on the signals above are only noted, and a write that a limit or a closed pipe forbids merely fails. */
MUST_CHECK bool stop_catch_signals(struct error *error);

/* The signal that this process has had, if any. It is never forgotten. */
enum stop_reason stop_signalled(void);

bool stop_file_exists(const struct run_paths *paths);

/* A time limit of 0 asks for one round, however long that takes. */
#define DEADLINE_AT_ONCE (-INFINITY)

/* Sets the error that ends the program with STATUS_STOPPED. `how` is such as "with a checkpoint". Returns false. */
bool stop_announce(enum stop_reason reason, const struct run_paths *paths, const char *how, struct error *error);

/* One word, such as "time_limit" or "TERM". */
const char *stop_name(enum stop_reason reason);

#endif
