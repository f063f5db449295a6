#include "store/watchdog.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "store/disk.h"

static const double USUAL_SECONDS = 40, SLOW_BYTES_PER_SECOND = 2e6, TICK_SECONDS = 0.25;

static struct {
    pthread_mutex_t mutex;
    bool has_thread;
    double allowed, passed; /* seconds; nothing is watched while `allowed` is 0 */
    char path[PATH_SIZE];
} watch = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static void give_up(void)
{
    (void)alarm(5); /* The log may be on the same disk. */
    (void)dprintf(STDERR_FILENO,
                  "terrace: the file system has not answered for %.0f s, at %s; the last checkpoint is whole. Give the "
                  "same command to go on, with a higher TERRACE_DISK_TIMEOUT if the disk is only slow\n",
                  watch.passed, watch.path);
    _exit(STATUS_FAILED);
}

/* Counts ticks and reads no clock, so that the time for which a scheduler suspends the job does not count. */
static void *keep_time(void *unused)
{
    for (;;) {
        (void)nanosleep(&(struct timespec){.tv_nsec = (long)(TICK_SECONDS * 1e9)}, NULL);
        (void)pthread_mutex_lock(&watch.mutex); /* A plain mutex cannot fail. */
        watch.passed += TICK_SECONDS;
        if (watch.allowed > 0 && watch.passed > watch.allowed) give_up();
        (void)pthread_mutex_unlock(&watch.mutex);
    }
    return unused;
}

static double timeout(void)
{
    const char *text = getenv("TERRACE_DISK_TIMEOUT");
    const double seconds = text ? strtod(text, NULL) : 0;
    return seconds > 0 ? seconds : USUAL_SECONDS;
}

void watchdog_start(const char *path, size_t bytes)
{
    pthread_t thread;
    (void)pthread_mutex_lock(&watch.mutex);
    /* Without a thread the run goes on unwatched, and the next call tries again. */
    watch.has_thread = watch.has_thread || pthread_create(&thread, NULL, keep_time, NULL) == 0;
    watch.allowed = timeout() + (double)bytes / SLOW_BYTES_PER_SECOND;
    watch.passed = 0;
    (void)snprintf(watch.path, sizeof watch.path, "%s", path);
    (void)pthread_mutex_unlock(&watch.mutex);
}

void watchdog_stop(void)
{
    (void)pthread_mutex_lock(&watch.mutex);
    watch.allowed = 0;
    (void)pthread_mutex_unlock(&watch.mutex);
}
