#include "job/job_status.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "store/watchdog.h"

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

bool job_status_begin(struct job_status *status, struct error *error)
{
    if (!status->path || write_word(status->path, "running", error)) return true;
    status->path = NULL;
    return false;
}

void job_status_end(const struct job_status *status, enum status exit_status, enum stop_reason reason,
                    const struct observer *observer)
{
    if (!status->path) return;
    const char *word = status->no_such_task ? "no_such_task" : "failed";
    if (exit_status == STATUS_DONE) word = "complete";
    if (reason != STOP_NONE) word = stop_name(reason);
    struct error error;
    if (!write_word(status->path, word, &error)) observer->note(observer->context, "warning: %s", error.message);
}
