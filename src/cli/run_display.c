/* A run does not stop because nobody can see it, so no write here is checked. */
#include "cli/run_display.h"

#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/number.h"
#include "job/coordinator.h"
#include "store/state.h"

enum { BAR_CELLS = 24, USUAL_COLUMNS = 80 };

/* Lines in a log come at gaps that grow from the first to the second. */
static const double LEAST_GAP_SECONDS = 10, MOST_GAP_SECONDS = 1800;

static int columns_of(int file)
{
    struct winsize size;
    if (!isatty(file)) return 0;
    return ioctl(file, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
}

/* mpirun gives its ranks a pipe, and copies what comes through it to its own standard error. */
static int columns_of_mpirun(void)
{
    char path[64];
    struct stat facts;
    if (!getenv("OMPI_COMM_WORLD_SIZE") || fstat(STDERR_FILENO, &facts) != 0 || !S_ISFIFO(facts.st_mode)) return 0;
    (void)snprintf(path, sizeof path, "/proc/%ld/fd/2", (long)getppid());
    if (stat(path, &facts) != 0 || !S_ISCHR(facts.st_mode)) return 0;
    const int file = open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) return 0;
    const int columns = columns_of(file);
    (void)close(file);
    return columns;
}

void display_clear(struct display *display)
{
    if (display->bar_shown) (void)fprintf(stderr, "\r%*s\r", display->columns - 1, "");
    display->bar_shown = false;
}

static PRINTF_LIKE(2, 3) void show_note(void *context, const char *format, ...)
{
    char line[8192];
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(line, sizeof line, format, values);
    va_end(values);
    struct display *display = context;
    if (length < 0) return;
    if (display->columns && !display->is_root) {
        (void)fprintf(stderr, "\r%*s\r%s\n", display->columns - 1, "", line);
        return;
    }
    display_clear(display);
    (void)fprintf(stderr, "%s\n", line);
}

static void show_progress(struct display *display, const char *name, double done, const char *doing,
                          double seconds_left, bool may_end_sooner)
{
    const double now = clock_seconds();
    if (now < display->next_line) return;
    const struct number_text left = duration_format(seconds_left);
    const char *bound = may_end_sooner ? "up to " : "";
    if (!display->columns) {
        show_note(display, "%s: %.0f%%, %s, %s%s left", name, floor(100 * done), doing, bound, left.text);
        display->next_line = now + fmin(fmax((now - display->began) / 2, LEAST_GAP_SECONDS), MOST_GAP_SECONDS);
        return;
    }
    char cells[BAR_CELLS + 1] = "", line[256];
    for (int cell = 0; cell < BAR_CELLS; cell++) cells[cell] = cell + 1 <= BAR_CELLS * done ? '#' : '.';
    (void)snprintf(line, sizeof line, "%s [%s] %3.0f%% %s, %s%s left", name, cells, floor(100 * done), doing, bound,
                   left.text);
    /* Open MPI 5 passes on whole lines only. So go up a line, and end that. */
    const char *end = isatty(STDERR_FILENO) ? "" : "\033[A\n";
    (void)fprintf(stderr, "\r%-*.*s%s", display->columns - 1, display->columns - 1, line, end);
    display->bar_shown = true;
    display->next_line = now + 0.1;
}

static void show_run(void *display, const struct run_header *header)
{
    const struct progress *progress = &header->progress;
    show_progress(display, header->settings.name, progress_share_done(progress),
                  progress->warmup_rounds < progress->warmup_rounds_wanted ? "warming up" : "measuring",
                  progress_rounds_left(progress) * progress->seconds_per_round, progress->blocked_by != VERDICT_OK);
}

static void show_scan(void *display, const struct scan_progress *scan)
{
    char doing[96], failed[32] = "";
    if (scan->failed) (void)snprintf(failed, sizeof failed, ", %d failed", scan->failed);
    (void)snprintf(doing, sizeof doing, "%d of %d done, %d running%s", scan->complete, scan->runs, scan->running,
                   failed);
    show_progress(display, "scan", scan->share_done, doing, scan->seconds_left, scan->may_end_sooner);
}

static void show_study(void *display, int stage, double share_done, double seconds_left)
{
    char doing[32];
    (void)snprintf(doing, sizeof doing, "stage %d", stage);
    show_progress(display, "study", share_done, doing, seconds_left, true);
}

struct observer display_start(struct display *display, const struct comm *world)
{
    int columns = isatty(STDERR_FILENO) ? columns_of(STDERR_FILENO) : columns_of_mpirun();
    comm_broadcast(world, &columns, sizeof columns);
    const double now = clock_seconds();
    *display = (struct display){.columns = columns,
                                .is_root = world->rank == 0,
                                .began = now,
                                .next_line = columns ? now : now + LEAST_GAP_SECONDS};
    return (struct observer){show_note, show_run, show_scan, show_study, display};
}
