/* One job per run. The lock is a POSIX record lock on a hidden file beside the result, so it ends with its process.
 * The file also names its holder, so where locks do not work or do not reach from node to node, the earlier of two jobs
 * sees that it has lost the run. And it carries the holder's latest progress. Nothing here is collective. */
#ifndef TERRACE_STORE_LOCK_H
#define TERRACE_STORE_LOCK_H

#include "base/interrupt.h"
#include "store/disk.h"
#include "store/result.h"

struct lock_holder {
    int64_t process, since, slurm_job, restarts;
    char node[64];
};

struct lock {
    int file;            /* -1 when not held */
    bool has_forerunner; /* the file was there: its job was killed, or has only just ended */
    struct lock_holder holder;
    char path[PATH_SIZE];
};

/* Waits a moment for a holder that is at work, and most of a minute for a silent one, then fails. A requeued SLURM job
 * takes the lock from its own earlier start. Leaves the watchdog running. */
MUST_CHECK bool lock_take(struct lock *lock, const char *result_path, struct interrupt interrupt, struct error *error);
void lock_release(struct lock *lock);

/* Whether it is certain that the lock file is gone, or is another job's now. */
bool lock_is_lost(const struct lock *lock);

/* For lock_peek. It is no part of the run, so a failure goes unreported. */
void lock_post_progress(const struct lock *lock, const struct progress *progress);

/* Whether another process holds the run of this result file now; takes no lock itself. If one does, the rounds, the
 * rounds wanted, their pace and what blocks them in `progress`, read from the result, are brought up to the last
 * second. */
bool lock_peek(const char *result_path, struct progress *progress);

#endif
