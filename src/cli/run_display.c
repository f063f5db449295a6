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
#include "job/stop.h"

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

static PRINTF_LIKE(2, 3) void show_note(void *display, const char *format, ...)
{
    char line[8192];
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(line, sizeof line, format, values);
    va_end(values);
    display_clear(display);
    if (length >= 0) (void)fprintf(stderr, "%s\n", line);
}

static void show_progress(void *context, const struct run_header *header)
{
    struct display *display = context;
    const struct progress *progress = &header->progress;
    const double now = clock_seconds();
    if (now < display->next_line) return;

    const double done = progress_share_done(progress);
    char words[64], cells[BAR_CELLS + 1] = "", line[256];
    (void)snprintf(words, sizeof words, "%s, %s left",
                   progress->warmup_rounds < progress->warmup_rounds_wanted ? "warming up" : "measuring",
                   duration_format(progress_rounds_left(progress) * progress->seconds_per_round).text);
    if (!display->columns) {
        show_note(display, "%s: %.0f%%, %s", header->settings.name, floor(100 * done), words);
        display->next_line = now + fmin(fmax((now - display->began) / 2, LEAST_GAP_SECONDS), MOST_GAP_SECONDS);
        return;
    }
    for (int cell = 0; cell < BAR_CELLS; cell++) cells[cell] = cell + 1 <= BAR_CELLS * done ? '#' : '.';
    (void)snprintf(line, sizeof line, "%s [%s] %3.0f%% %s", header->settings.name, cells, floor(100 * done), words);
    (void)fprintf(stderr, "\r%-*.*s", display->columns - 1, display->columns - 1, line);
    display->bar_shown = true;
    display->next_line = now + 0.1;
}

struct observer display_start(struct display *display)
{
    const int columns = isatty(STDERR_FILENO) ? columns_of(STDERR_FILENO) : columns_of_mpirun();
    const double now = clock_seconds();
    *display = (struct display){.columns = columns, .began = now, .next_line = columns ? now : now + LEAST_GAP_SECONDS};
    return (struct observer){show_note, show_progress, display};
}
