#include "support/unit.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "store/lock.h"

/* A process that takes the lock, posts its progress, and holds on until it is killed or the test ends. */
static pid_t start_holder(const char *result)
{
    int ready[2], parent_alive[2];
    char byte = 0;
    assert_int_equal(pipe(ready) | pipe(parent_alive), 0);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        struct lock lock;
        struct error error;
        if (close(parent_alive[1]) != 0 || !lock_take(&lock, result, (struct interrupt){0}, &error)) _exit(1);
        lock_post_progress(&lock, &(struct progress){.rounds = 70, .rounds_wanted = 200, .seconds_per_round = 0.5});
        _exit(write(ready[1], &byte, 1) != 1 || read(parent_alive[0], &byte, 1) != 0);
    }
    assert_int_equal(close(ready[1]), 0);
    assert_int_equal(read(ready[0], &byte, 1), 1);
    return child;
}

static void a_reader_sees_the_holder_for_as_long_as_it_lives(void **state)
{
    (void)state;
    char directory[] = "test_lock.XXXXXX", result[64];
    assert_non_null(mkdtemp(directory));
    assert_true(snprintf(result, sizeof result, "%s/eps0_L4.h5", directory) > 0);
    const struct progress stored = {.rounds = 50, .rounds_wanted = 50, .complete = true};
    struct progress seen = stored;
    assert_false(lock_peek(result, &seen));

    const pid_t holder = start_holder(result);
    assert_true(lock_peek(result, &seen));
    assert_true(seen.rounds == 70 && seen.rounds_wanted == 200 && seen.seconds_per_round == 0.5 && !seen.complete);
    seen = (struct progress){.rounds = 80, .rounds_wanted = 200};
    assert_true(lock_peek(result, &seen));
    assert_int_equal(seen.rounds, 80);

    assert_int_equal(kill(holder, SIGKILL), 0);
    assert_int_equal(waitpid(holder, NULL, 0), holder);
    seen = stored;
    assert_false(lock_peek(result, &seen));
    assert_int_equal(seen.rounds, 50);

    struct lock lock;
    struct error error;
    assert_true(lock_take(&lock, result, (struct interrupt){0}, &error));
    lock_release(&lock);
    assert_int_equal(rmdir(directory), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_reader_sees_the_holder_for_as_long_as_it_lives)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
