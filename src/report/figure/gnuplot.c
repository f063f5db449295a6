#include "report/figure/gnuplot.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NOT_STARTED = 127, KEPT_OUTPUT = 256 };
#define OLDEST_VERSION "5.2"

/* Up to the first NULL. */
struct arguments {
    const char *of[3];
};

static _Noreturn void become_gnuplot(int directory, struct arguments arguments, int output)
{
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
        (directory == AT_FDCWD || fchdir(directory) == 0))
        execlp("gnuplot", "gnuplot", "--default-settings", arguments.of[0], arguments.of[1], arguments.of[2],
               (char *)NULL);
    (void)dprintf(output, "%s\n", strerror(errno));
    _exit(NOT_STARTED);
}

/* Reads to the end, and keeps the last line that is not empty: that is where gnuplot says what is wrong. */
static void read_last_line(int input, char line[KEPT_OUTPUT])
{
    size_t length = 0;
    for (char byte; TEMP_FAILURE_RETRY(read(input, &byte, 1)) > 0;) {
        if (byte == '\n') {
            length = 0;
        } else if (length + 1 < KEPT_OUTPUT) {
            line[length++] = byte;
            line[length] = '\0';
        }
    }
}

static bool run(int directory, struct arguments arguments, char said[KEPT_OUTPUT], struct error *error)
{
    int ends[2], status;
    said[0] = '\0';
    if (pipe2(ends, O_CLOEXEC) != 0) return FAIL(error, "%s", strerror(errno));
    const pid_t child = fork();
    if (child == 0) become_gnuplot(directory, arguments, ends[1]);
    const int reason = errno;
    (void)close(ends[1]);
    read_last_line(ends[0], said);
    (void)close(ends[0]);
    if (child < 0) return FAIL(error, "%s", strerror(reason));
    if (TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0) return FAIL(error, "%s", strerror(errno));
    return (WIFEXITED(status) && WEXITSTATUS(status) == 0) ||
           FAIL(error, "%s", said[0] ? said : "it failed without a word");
}

bool gnuplot_run(int directory, const char *script, bool as_pdf, struct error *error)
{
    char said[KEPT_OUTPUT];
    return run(directory, as_pdf ? (struct arguments){{"-e", GNUPLOT_AS_PDF, script}} : (struct arguments){{script}},
               said, error);
}

/* From a line such as "gnuplot 5.0 patchlevel 7". A program that answers otherwise gets its chance. */
static bool is_too_old(const char *version)
{
    static const char name[] = "gnuplot ";
    return strncmp(version, name, sizeof name - 1) == 0 && strverscmp(version + sizeof name - 1, OLDEST_VERSION) < 0;
}

bool gnuplot_check(bool wants_pdf, struct error *error)
{
    struct error reason;
    char version[KEPT_OUTPUT];
    if (!run(AT_FDCWD, (struct arguments){{"--version"}}, version, &reason))
        return FAIL(error,
                    "the report needs gnuplot, which did not start (%s); install it (on Debian, gnuplot-nox) or "
                    "load its module",
                    reason.message);
    if (is_too_old(version))
        return FAIL(error, "the report needs gnuplot " OLDEST_VERSION " or later, not %s; load a newer one's module",
                    version);
    return !wants_pdf || run(AT_FDCWD, (struct arguments){{"-e", "set terminal pdfcairo"}}, version, &reason) ||
           FAIL(error, "--pdf needs a gnuplot with the terminal pdfcairo; install one (on Debian, gnuplot-nox), or "
                       "convert the SVG files, as with rsvg-convert");
}
