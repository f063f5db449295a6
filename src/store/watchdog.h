/* Ends the job when a disk hangs. A call into a dead file server never returns and takes no signal, so a thread keeps
 * the time. Only rank 0 needs to watch: it waits for the others, and the launcher ends them when it exits. */
#ifndef TERRACE_STORE_WATCHDOG_H
#define TERRACE_STORE_WATCHDOG_H

#include <stddef.h>

/* From now on, work on `path` that moves about that many bytes must come to the next of these two calls in time:
 * within 40 s, or TERRACE_DISK_TIMEOUT, plus the time of those bytes on a slow disk. If not, the program says so and
 * exits with STATUS_FAILED. */
void watchdog_start(const char *path, size_t bytes);
void watchdog_stop(void);

#endif
