#include "tempering/stop.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Atomic, since the handler may run on one of MPI's threads. */
static atomic_int signalled = STOP_NONE;

static void note_signal(int number)
{
    signalled = number == SIGUSR1 ? STOP_USR1 : number == SIGINT ? STOP_INT : STOP_TERM;
}

static bool handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigset_t just_this;
    return sigemptyset(&action.sa_mask) == 0 && sigaction(number, &action, NULL) == 0 && sigemptyset(&just_this) == 0 &&
           sigaddset(&just_this, number) == 0 && sigprocmask(SIG_UNBLOCK, &just_this, NULL) == 0;
}

bool stop_catch_signals(struct error *error)
{
    return (handle(SIGUSR1, note_signal) && handle(SIGINT, note_signal) && handle(SIGTERM, note_signal) &&
            handle(SIGXFSZ, SIG_IGN) && handle(SIGPIPE, SIG_IGN)) ||
           FAIL(error, "cannot catch signals: %s", strerror(errno));
}

enum stop_reason stop_signalled(void)
{
    return (enum stop_reason)signalled;
}

double stop_clock(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now); /* POSIX has this clock. */
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

enum stop_reason stop_requested(const struct run_paths *paths, double deadline, double seconds_needed)
{
    if (access(paths->stop, F_OK) == 0) return STOP_FILE;
    return stop_clock() + seconds_needed >= deadline ? STOP_TIME_LIMIT : STOP_NONE;
}

/* The scripts in jobs/ decide by these words whether to requeue. */
bool stop_announce(enum stop_reason reason, const struct run_paths *paths, struct error *error)
{
    static const char *const causes[] = {[STOP_TIME_LIMIT] = "the time limit",
                                         [STOP_USR1] = "the signal USR1",
                                         [STOP_INT] = "the signal INT",
                                         [STOP_TERM] = "the signal TERM"};
    if (reason == STOP_FILE)
        error_set(error, STATUS_STOPPED,
                  "stopped by the stop file, with a checkpoint; remove %s and give the same command to go on",
                  paths->stop);
    else
        error_set(error, STATUS_STOPPED, "stopped by %s, with a checkpoint; give the same command to go on",
                  causes[reason]);
    return false;
}
