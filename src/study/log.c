#include "study/log.h"

#include <stdarg.h>
#include <string.h>
#include <sys/param.h>

#include "job/coordinator.h"
#include "store/state.h"

static const double POST_SECONDS = 1;

static PRINTF_LIKE(2, 3) void pass_on_troubles(void *context, const char *format, ...)
{
    const struct study_log *log = context;
    char line[8192];
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(line, sizeof line, format, values);
    va_end(values);
    if (length > 0 && (strncmp(line, "warning: ", 9) == 0 || strncmp(line, "terrace: ", 9) == 0))
        NOTE(log->shown, "%s", line);
}

/* A second job on the study sees by this that the first is alive. */
static void post_progress(struct study_log *log, double now)
{
    if (now < log->next_post) return;
    log->next_post = now + POST_SECONDS;
    log->posts++;
    const struct progress progress = {.rounds = log->posts, .rounds_wanted = INT64_MAX};
    for (int i = 0; i < log->study->count; i++) lock_post_progress(&log->study->models[i].lock, &progress);
}

static void show_share(struct study_log *log, double share_of_stage)
{
    const double now = clock_seconds();
    double done = 0, all = 0;
    int stage = 0;
    for (const struct model_study *model = log->study->models; model < log->study->models + log->study->count;
         model++) {
        const struct journal *journal = model->journal;
        const double before = journal_work(journal, journal->stage_count - 1),
                     after = journal_work(journal, journal->stage_count);
        const bool goes_on = model->decision == STUDY_GOES_ON;
        done += goes_on ? before + share_of_stage * (after - before) : after;
        all += goes_on ? fmax(journal->budget, after) : after;
        stage = MAX(stage, journal->stage_count);
    }
    post_progress(log, now);
    if (isnan(log->began)) {
        log->began = now;
        log->work_at_first = done;
    }
    if (done > log->work_at_first)
        log->shown->show_study(log->shown->context, stage, done / all,
                               (all - done) * (now - log->began) / (done - log->work_at_first));
}

static void show_run(void *log, const struct run_header *header)
{
    show_share(log, progress_share_done(&header->progress));
}

static void show_scan(void *log, const struct scan_progress *scan)
{
    show_share(log, scan->share_done);
}

struct observer study_log_start(struct study_log *log, const struct study *study, const struct observer *shown)
{
    *log = (struct study_log){.study = study, .shown = shown, .began = NAN};
    return (struct observer){.note = pass_on_troubles, .show_run = show_run, .show_scan = show_scan, .context = log};
}

void study_log_decision(const struct study_log *log, const struct journal *journal, const struct study_settings *study,
                        const char *words)
{
    const struct model_text name = model_run_name(&study->common.model);
    if (journal->ending[0])
        NOTE(log->shown, "%s: %s", name.text, journal->ending);
    else
        NOTE(log->shown, "%s: %sstage %d: %s", name.text, words, journal->stage_count,
             journal->stages[journal->stage_count - 1].decision);
}

/* Users have copies of earlier job scripts, which wait for these words before they pass a signal on. */
void study_log_ranks(const struct study_log *log, const struct scan *scan, int ranks)
{
    struct run_settings first;
    settings_run(scan->settings, 0, &first);
    NOTE(log->shown, "study: runs of one temperature on %d rank%s, update \"%s\"", ranks, ranks == 1 ? "" : "s",
         UPDATES[first.update].name);
}
