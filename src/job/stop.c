#include "job/stop.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name;
    int signal;
} reasons[] = {[STOP_NONE] = {"none", 0},       [STOP_REGROUP] = {"regroup", 0}, [STOP_TIME_LIMIT] = {"time_limit", 0},
               [STOP_XCPU] = {"XCPU", SIGXCPU}, [STOP_USR2] = {"USR2", SIGUSR2}, [STOP_USR1] = {"USR1", SIGUSR1},
               [STOP_HUP] = {"HUP", SIGHUP},    [STOP_INT] = {"INT", SIGINT},    [STOP_TERM] = {"TERM", SIGTERM},
               [STOP_FILE] = {"stop_file", 0}};

/* Atomic, since a handler may run on one of MPI's threads. */
static atomic_int signalled = STOP_NONE;

static void note_signal(int number)
{
    for (int reason = signalled; reason <= STOP_FILE; reason++)
        if (reasons[reason].signal == number) signalled = reason;
}

static bool handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigset_t just_this;
    return sigemptyset(&action.sa_mask) == 0 && sigaction(number, &action, NULL) == 0 && sigemptyset(&just_this) == 0 &&
           sigaddset(&just_this, number) == 0 && sigprocmask(SIG_UNBLOCK, &just_this, NULL) == 0;
}

/* Whoever starts a run under nohup wants it to outlast the terminal. */
static bool is_under_nohup;

static void note_nohup(void)
{
    struct sigaction action;
    is_under_nohup = sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

/* Before any library's constructor, since UCX, which some MPIs load, takes HUP for itself. */
__attribute__((section(".preinit_array"), used)) static void (*const at_start)(void) = note_nohup;

bool stop_catch_signals(struct error *error)
{
    bool ok = handle(SIGCONT, clock_note_resumption) && handle(SIGXFSZ, SIG_IGN) && handle(SIGPIPE, SIG_IGN);
    for (int reason = STOP_NONE; ok && reason <= STOP_FILE; reason++)
        if (reasons[reason].signal)
            ok = handle(reasons[reason].signal, reason == STOP_HUP && is_under_nohup ? SIG_IGN : note_signal);
    return ok || FAIL(error, "cannot catch signals: %s", strerror(errno));
}

enum stop_reason stop_signalled(void)
{
    return (enum stop_reason)signalled;
}

bool stop_file_exists(const struct run_paths *paths)
{
    return access(paths->stop, F_OK) == 0;
}

/* Users have copies of earlier job scripts, which decide by these words whether to requeue. */
bool stop_announce(enum stop_reason reason, const struct run_paths *paths, const char *how, struct error *error)
{
    if (reason == STOP_FILE)
        error_set(error, STATUS_STOPPED, "stopped by the stop file, %s; remove %s and give the same command to go on",
                  how, paths->stop);
    else
        error_set(error, STATUS_STOPPED, "stopped by the %s%s, %s; give the same command to go on",
                  reasons[reason].signal ? "signal " : "time limit", reasons[reason].signal ? stop_name(reason) : "",
                  how);
    return false;
}

const char *stop_name(enum stop_reason reason)
{
    return reasons[reason].name;
}
