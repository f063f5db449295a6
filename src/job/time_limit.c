#include "job/time_limit.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MAX_DIGITS = 12, SQUEUE_PATIENCE_MILLISECONDS = 20000, SQUEUE_ANSWER_BYTES = 1 << 18 };

/* Reads digits and moves past them. */
static bool take_number(const char **text, double *number)
{
    const size_t digits = strspn(*text, "0123456789");
    *number = 0;
    for (size_t i = 0; i < digits; i++) *number = 10 * *number + (*(*text)++ - '0');
    return digits > 0 && digits <= MAX_DIGITS;
}

static bool take(const char **text, char mark)
{
    if (**text != mark) return false;
    ++*text;
    return true;
}

bool time_limit_parse(const char *text, double *seconds, struct error *error)
{
    *seconds = INFINITY;
    if (strcasecmp(text, "unlimited") == 0 || strcasecmp(text, "infinite") == 0) return true;
    const char *at = text;
    double days = 0, fields[3] = {0};
    bool ok = take_number(&at, &fields[0]);
    const bool has_days = take(&at, '-');
    if (has_days) {
        days = fields[0];
        ok = ok && take_number(&at, &fields[0]);
    }
    int count = 1;
    while (ok && count < 3 && take(&at, ':')) ok = take_number(&at, &fields[count++]);
    if (!ok || *at)
        return REFUSE(error, "'%s' is not a time; use MINUTES, M:S, H:M:S, DAYS-H, DAYS-H:M or DAYS-H:M:S", text);
    *seconds = has_days || count == 3 ? ((days * 24 + fields[0]) * 60 + fields[1]) * 60 + fields[2]
                                      : fields[0] * 60 + fields[1];
    return true;
}

/* This process's environment without the user's defaults for squeue, and with times as seconds since 1970. The list is
 * to be freed. */
static char **squeue_environment(void)
{
    size_t count = 0, kept = 0;
    while (environ[count]) count++;
    char **list = calloc(count + 2, sizeof *list);
    if (!list) return NULL;
    list[kept++] = "SLURM_TIME_FORMAT=%s";
    for (size_t i = 0; i < count; i++)
        if (strstr(environ[i], "SQUEUE_") != environ[i] && strstr(environ[i], "SLURM_TIME_FORMAT=") != environ[i])
            list[kept++] = environ[i];
    return list;
}

/* Returns 0 or an errno. */
static int spawn_squeue(char *job, int output, pid_t *child)
{
    char *const arguments[] = {"squeue", "-h", "-j", job, "-o", "%A %e", NULL};
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) return cause;
    char **environment = squeue_environment();
    cause = environment ? posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO) : ENOMEM;
    if (!cause) cause = posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    if (!cause) cause = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environment);
    free(environment);
    (void)posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* Reads until the output ends, pauses for long, or fills the buffer. */
static void read_answer(int input, char *answer, size_t size)
{
    for (size_t length = 0; length + 1 < size;) {
        const int ready = poll(&(struct pollfd){.fd = input, .events = POLLIN}, 1, SQUEUE_PATIENCE_MILLISECONDS);
        const ssize_t got = ready > 0 ? read(input, answer + length, size - 1 - length) : 0;
        if (got <= 0) return;
        length += (size_t)got;
    }
}

/* The id of an array's last task is also that of the whole array, for which squeue lists every task. */
static bool find_end(char *answer, double job, double *end, struct error *error)
{
    bool listed = false;
    char *rest = NULL;
    *end = INFINITY;
    for (const char *line = strtok_r(answer, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        double id, moment;
        if (!take_number(&line, &id) || id != job || !take(&line, ' ')) continue;
        listed = true;
        if (take_number(&line, &moment) && !*line) *end = fmin(*end, moment);
    }
    return listed || FAIL(error, "squeue does not list job %.0f", job);
}

static bool number_in(const char *text, double *number)
{
    return text && take_number(&text, number) && !*text;
}

static bool end_by_squeue(char *job_text, double job, double *end, struct error *error)
{
    char answer[SQUEUE_ANSWER_BYTES] = "";
    int ends[2];
    pid_t child;
    if (pipe2(ends, O_CLOEXEC) != 0) return FAIL(error, "cannot run squeue: %s", strerror(errno));
    const int cause = spawn_squeue(job_text, ends[1], &child);
    (void)close(ends[1]);
    if (!cause) {
        read_answer(ends[0], answer, sizeof answer);
        (void)kill(child, SIGKILL); /* It has said all that it will. */
        (void)waitpid(child, NULL, 0);
    }
    (void)close(ends[0]);
    return cause ? FAIL(error, "cannot run squeue: %s", strerror(cause)) : find_end(answer, job, end, error);
}

bool time_limit_of_slurm(double *seconds, struct error *error)
{
    double job, end, first_end;
    char *job_text = getenv("SLURM_JOB_ID");
    *seconds = INFINITY;
    if (!number_in(getenv("SLURM_JOB_END_TIME"), &first_end)) first_end = INFINITY;
    /* The variable is not renewed when a job's end moves, so squeue comes first, and an end in the past is doubted. */
    if (!number_in(job_text, &job)) {
        end = first_end;
    } else if (!end_by_squeue(job_text, job, &end, error)) {
        if (isinf(first_end) || first_end < (double)time(NULL)) return false;
        end = first_end;
    }
    *seconds = fmax(end - (double)time(NULL), 0);
    return true;
}
