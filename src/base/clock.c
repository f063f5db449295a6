#include "base/clock.h"

#include <math.h>
#include <stdatomic.h>
#include <time.h>

/* The CPU clock is slow to read, so it is read no more often than this. */
static const double MARK_SECONDS = 0.05;

static atomic_uint resumptions;

void clock_note_resumption(int signal)
{
    (void)signal;
    resumptions++;
}

static double read_clock(clockid_t clock)
{
    struct timespec now = {0};
    (void)clock_gettime(clock, &now); /* POSIX has both of the clocks used here. */
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double clock_cpu_seconds(void)
{
    return read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

/* A process is told when it is resumed, but not when it is suspended. A working rank is always busy, so the pause is
 * the time since the last mark in which it used no CPU. */
double clock_seconds(void)
{
    static _Thread_local struct {
        double wall, cpu, paused;
        unsigned resumptions;
    } mark;
    unsigned count;
    double wall;
    do {
        count = resumptions;
        wall = read_clock(CLOCK_MONOTONIC);
    } while (count != resumptions);
    if (wall > mark.wall + MARK_SECONDS) {
        const double cpu = clock_cpu_seconds();
        if (count != mark.resumptions && mark.wall > 0)
            mark.paused += fmax(wall - mark.wall - fmax(cpu - mark.cpu, MARK_SECONDS), 0);
        mark.wall = wall;
        mark.cpu = cpu;
        mark.resumptions = count;
    }
    return wall - mark.paused;
}
