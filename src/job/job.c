#include "job/job.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "job/time_limit.h"
#include "store/watchdog.h"

/* Of a SLURM job's time, this much is left over for the last checkpoint and for the script. */
static const double SLURM_MARGIN_SHARE = 0.1, SLURM_MARGIN_MOST_SECONDS = 120;

static bool write_word(const char *path, const char *word, struct error *error)
{
    watchdog_start(path, 0);
    FILE *file = fopen(path, "we");
    bool ok = file && fprintf(file, "%s\n", word) > 0;
    if (file && fclose(file) != 0) ok = false;
    if (!ok) ok = FAIL(error, "cannot write the job's status to %s: %s", path, strerror(errno));
    watchdog_stop();
    return ok;
}

bool job_begin(struct job *job, struct error *error)
{
    if (!job->status_path || write_word(job->status_path, "running", error)) return true;
    job->status_path = NULL;
    return false;
}

static double slurm_deadline(const struct observer *observer)
{
    double seconds;
    struct error error;
    if (!time_limit_of_slurm(&seconds, &error)) {
        NOTE(observer, "warning: the time limit of this SLURM job is unknown: %s", error.message);
        return INFINITY;
    }
    if (isinf(seconds)) return INFINITY;
    seconds -= fmin(SLURM_MARGIN_SHARE * seconds, SLURM_MARGIN_MOST_SECONDS);
    NOTE(observer, "SLURM's time limit leaves %.0f s to work", seconds);
    return clock_seconds() + seconds;
}

void job_set_deadline(struct job *job, double began, double time_limit)
{
    job->deadline = fmin(time_limit == 0 ? DEADLINE_AT_ONCE : began + time_limit, slurm_deadline(job->observer));
}

bool job_read_scan(struct job *job, struct scan *scan, const char *path, const char *const *overrides,
                   int override_count, int task, struct error *error)
{
    struct stat facts;
    watchdog_start(path, 0);
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) watchdog_stop(); /* A pipe may take its time. */
    const bool ok = settings_read(&scan->settings, path, overrides, override_count, error);
    watchdog_stop();
    if (!ok) return false;
    const int count = settings_run_count(scan->settings);
    job->no_such_task = task >= count;
    if (job->no_such_task) return REFUSE(error, "--task %d: %s has only the runs 0 to %d", task, path, count - 1);
    scan->first = task < 0 ? 0 : task;
    scan->end = task < 0 ? count : task + 1;
    return true;
}

void job_end(const struct job *job, enum status exit_status)
{
    if (!job->status_path) return;
    const char *word = job->no_such_task ? "no_such_task" : "failed";
    if (exit_status == STATUS_DONE) word = "complete";
    if (exit_status == STATUS_NO_TRANSITION) word = "no_transition";
    if (job->stopped_by != STOP_NONE) word = stop_name(job->stopped_by);
    struct error error;
    if (!write_word(job->status_path, word, &error)) NOTE(job->observer, "warning: %s", error.message);
}
