#include "report/gnuplot.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NOT_STARTED = 127, KEPT_OUTPUT = 256 };

static _Noreturn void become_gnuplot(int directory, const char *argument, int output)
{
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
        (directory == AT_FDCWD || fchdir(directory) == 0))
        execlp("gnuplot", "gnuplot", "--default-settings", argument, (char *)NULL);
    (void)dprintf(output, "%s\n", strerror(errno));
    _exit(NOT_STARTED);
}

/* Reads to the end, and keeps the last line that is not empty: that is where gnuplot says what is wrong. */
static void read_last_line(int input, char line[KEPT_OUTPUT])
{
    size_t length = 0;
    char byte;
    for (ssize_t got; (got = read(input, &byte, 1)) > 0 || (got < 0 && errno == EINTR);) {
        if (got < 0) continue;
        if (byte == '\n') {
            length = 0;
        } else if (length + 1 < KEPT_OUTPUT) {
            line[length++] = byte;
            line[length] = '\0';
        }
    }
}

bool gnuplot_run(int directory, const char *script, struct error *error)
{
    int ends[2], status;
    char said[KEPT_OUTPUT] = "it failed without a word";
    if (pipe2(ends, O_CLOEXEC) != 0) return FAIL(error, "%s", strerror(errno));
    const pid_t child = fork();
    if (child == 0) become_gnuplot(directory, script, ends[1]);
    const int reason = errno;
    (void)close(ends[1]);
    read_last_line(ends[0], said);
    (void)close(ends[0]);
    if (child < 0) return FAIL(error, "%s", strerror(reason));
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR) return FAIL(error, "%s", strerror(errno));
    return (WIFEXITED(status) && WEXITSTATUS(status) == 0) || FAIL(error, "%s", said);
}

bool gnuplot_check(struct error *error)
{
    struct error reason;
    return gnuplot_run(AT_FDCWD, "/dev/null", &reason) ||
           FAIL(error,
                "the report needs gnuplot, which did not start (%s); install it (on Debian, gnuplot-nox) or "
                "load its module",
                reason.message);
}
