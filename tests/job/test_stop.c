#include "support/unit.h"

#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "job/stop.h"

static const double PAUSE_SECONDS = 0.4;

static double wall_clock(void)
{
    struct timespec now;
    assert_int_equal(clock_gettime(CLOCK_MONOTONIC, &now), 0);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void nap(void)
{
    (void)usleep((useconds_t)(PAUSE_SECONDS * 1e6));
}

static void suspend_for_a_while(void)
{
    const pid_t parent = getpid(), child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        const int failed = kill(parent, SIGSTOP);
        nap();
        _exit(kill(parent, SIGCONT) || failed);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static void the_clock_stands_still_while_the_process_is_suspended(void **state)
{
    (void)state;
    const double wall = wall_clock(), began = clock_seconds();
    suspend_for_a_while();
    const double passed = clock_seconds() - began;
    assert_true(passed >= 0 && passed < wall_clock() - wall - PAUSE_SECONDS / 2);
}

static void waiting_is_no_suspension(void **state)
{
    (void)state;
    const double began = clock_seconds();
    nap();
    assert_true(clock_seconds() - began >= PAUSE_SECONDS);
}

static void work_before_a_suspension_still_counts(void **state)
{
    (void)state;
    const double began = clock_seconds();
    for (const clock_t start = clock(); (double)(clock() - start) < PAUSE_SECONDS * CLOCKS_PER_SEC;) continue;
    suspend_for_a_while();
    assert_true(clock_seconds() - began >= 0.9 * PAUSE_SECONDS);
}

static void the_graver_signal_is_kept(void **state)
{
    (void)state;
    assert_int_equal(stop_signalled(), STOP_NONE);
    assert_int_equal(raise(SIGUSR2) || raise(SIGTERM) || raise(SIGUSR1), 0);
    assert_int_equal(stop_signalled(), STOP_TERM);
}

int main(void)
{
    struct error error;
    if (!stop_catch_signals(&error)) return 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_clock_stands_still_while_the_process_is_suspended),
                                       cmocka_unit_test(waiting_is_no_suspension),
                                       cmocka_unit_test(work_before_a_suspension_still_counts),
                                       cmocka_unit_test(the_graver_signal_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
