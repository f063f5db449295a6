/* One job per run. The lock is a POSIX record lock on a hidden file beside the result, so it ends with its process.
 * The same file carries the holder's latest progress. Nothing here is collective or starts MPI. */
#ifndef TERRACE_STORE_LOCK_H
#define TERRACE_STORE_LOCK_H

#include "store/disk.h"
#include "store/result.h"

struct lock {
    int file;      /* -1 when not held */
    bool enforced; /* false on a file system that has no locks */
    char path[PATH_SIZE];
};

/* Gives a job that was just killed a moment to die, then fails if the run is still held. */
MUST_CHECK bool lock_take(struct lock *lock, const char *result_path, struct error *error);
void lock_release(struct lock *lock);

/* For lock_peek. It is no part of the run, so a failure goes unreported. */
void lock_post_progress(const struct lock *lock, const struct progress *progress);

/* Whether another process holds the run of this result file now; takes no lock itself. If one does, the rounds, the
 * rounds wanted and the seconds per round in `progress`, read from the result, are brought up to the last second. */
bool lock_peek(const char *result_path, struct progress *progress);

#endif
