#include "study/study.h"

#include <stdlib.h>
#include <string.h>

#include "job/scan.h"
#include "store/watchdog.h"
#include "study/log.h"

/* Rank 0 holds the settings of all their runs, and a lock for each. */
enum { MOST_MODELS = 100 };

struct driver {
    struct job *job;
    struct study *study;
    struct study_log log;
    struct run_paths paths; /* for the directory and the stop file */
};

bool study_open(struct study *study, const struct scan *scan, struct error *error)
{
    const int count = scan->end - scan->first;
    *study = (struct study){0};
    if (count > MOST_MODELS)
        return REFUSE(error, "a job takes the studies of up to %d models, not %d; give each its own --task",
                      MOST_MODELS, count);
    study->models = calloc((size_t)count, sizeof *study->models);
    if (!study->models) return FAIL(error, "out of memory");
    while (study->count < count) {
        struct model_study *model = &study->models[study->count];
        settings_study(scan->settings, scan->first + study->count++, &model->settings);
        model->lock.file = -1;
        model->journal = malloc(sizeof *model->journal);
        if (!model->journal) return FAIL(error, "out of memory");
        if (!target_find(&model->target, &model->settings, error) ||
            !journal_open(model->journal, &model->settings, error))
            return false;
    }
    return true;
}

void study_free(struct study *study)
{
    for (int i = 0; i < study->count; i++) {
        lock_release(&study->models[i].lock);
        free(study->models[i].journal);
    }
    free(study->models);
    *study = (struct study){0};
}

bool study_analyze(const struct model_study *models, int count, struct analysis *analysis, struct error *error)
{
    int runs = 0, listed = 0;
    for (int i = 0; i < count; i++) runs += models[i].journal->run_count;
    char **paths = calloc((size_t)runs + 1, sizeof *paths);
    bool ok = paths != NULL;
    for (const struct model_study *model = models; ok && model < models + count; model++)
        for (int i = 0; ok && i < model->journal->run_count; i++)
            ok = (paths[listed++] = strdup(study_run_paths(&model->journal->runs[i], &model->settings).result)) != NULL;
    ok = (ok || FAIL(error, "out of memory")) && inputs_find(analysis->inputs, paths, listed, error) &&
         analysis_run(analysis, error);
    for (int i = 0; i < listed; i++) free(paths[i]);
    free(paths);
    /* A decision without one of the runs would depend on the fault. */
    const struct warnings *unreadable = &analysis->inputs->unreadable;
    if (ok && unreadable->failed) return FAIL(error, "out of memory");
    return ok && (unreadable->count == 0 || FAIL(error, "%s; give the same command to go on", unreadable->texts[0]));
}

bool study_check_endings(const struct study *study, struct error *error)
{
    error_set(error, STATUS_NO_TRANSITION, "found no transition for");
    int none = 0;
    for (const struct model_study *model = study->models; model < study->models + study->count; model++) {
        const size_t used = strlen(error->message);
        if (model->decision == STUDY_HAS_NO_TRANSITION)
            (void)snprintf(error->message + used, sizeof error->message - used, "%s %s", none++ ? ";" : "",
                           model->journal->model.text);
    }
    if (none == 0) *error = (struct error){STATUS_DONE, ""};
    return none == 0;
}

/* ---- Between the stages, on rank 0 ---- */

/* Time stops only a job that has got ahead, or else a requeued one would stand still. */
static bool is_asked_to_stop(void *context)
{
    struct driver *driver = context;
    struct job *job = driver->job;
    watchdog_start(driver->paths.directory, 0);
    if (job->stopped_by == STOP_NONE) job->stopped_by = stop_file_exists(&driver->paths) ? STOP_FILE : stop_signalled();
    watchdog_stop();
    if (job->stopped_by == STOP_NONE && job->has_worked && clock_seconds() >= job->deadline)
        job->stopped_by = STOP_TIME_LIMIT;
    return job->stopped_by != STOP_NONE;
}

static bool decide(struct driver *driver, struct model_study *model, struct error *error)
{
    struct journal *journal = model->journal;
    struct inputs inputs = {0};
    struct analysis analysis = {.inputs = &inputs, .interrupt = {is_asked_to_stop, driver}};
    char path[PATH_SIZE];
    journal_path(&model->settings, path);
    bool ok = journal->stage_count == 0 || study_analyze(model, 1, &analysis, error);
    if (ok) model->decision = study_decide(journal, &model->settings, model->target, analysis.models);
    analysis_free(&analysis);
    inputs_free(&inputs);
    ok = ok && (!lock_is_lost(&model->lock) || FAIL(error, "%s is gone, or another job has taken it", path)) &&
         journal_write(journal, path, error);
    if (ok) study_log_decision(&driver->log, journal, &model->settings, "");
    return ok;
}

/* The journals are read again, since a job that held them may have gone on since. */
static bool take_up(struct driver *driver, struct error *error)
{
    const struct study *study = driver->study;
    run_paths_init(&driver->paths, &study->models->settings.common);
    watchdog_start(driver->paths.directory, 0);
    bool ok = disk_make_directory(driver->paths.directory, error);
    for (struct model_study *model = study->models; ok && model < study->models + study->count; model++) {
        char path[PATH_SIZE];
        journal_path(&model->settings, path);
        ok = lock_take(&model->lock, path, (struct interrupt){is_asked_to_stop, driver}, error) &&
             journal_open(model->journal, &model->settings, error);
        model->journal->budget = 3600 * model->settings.goal.hours;
        if (ok && model->journal->stage_count == 0)
            ok = decide(driver, model, error);
        else if (ok && !model->journal->ending[0])
            study_log_decision(&driver->log, model->journal, &model->settings, "going on with ");
    }
    watchdog_stop();
    return ok;
}

static bool decide_all(struct driver *driver, struct error *error)
{
    const struct study *study = driver->study;
    bool goes_on = false;
    for (struct model_study *model = study->models; model < study->models + study->count; model++) {
        if (model->decision != STUDY_GOES_ON) continue;
        if (!decide(driver, model, error)) return false;
        driver->job->has_worked = true;
        goes_on |= model->decision == STUDY_GOES_ON;
    }
    return !goes_on || interrupt_check((struct interrupt){is_asked_to_stop, driver}, error);
}

/* A job's first scan has all runs, so that it mends any file that has been damaged since. */
static int list_runs(const struct study *study, bool all, struct settings *settings)
{
    int count = 0;
    for (const struct model_study *model = study->models; model < study->models + study->count; model++) {
        const struct journal *journal = model->journal;
        for (const struct study_run *run = journal->runs; run < journal->runs + journal->run_count; run++) {
            if (model->decision != STUDY_GOES_ON || (!all && run->last_stage < journal->stage_count)) continue;
            struct run_settings own;
            study_run_settings(run, &model->settings, &own);
            if (settings) settings_set_run(settings, count, &own);
            count++;
        }
    }
    return count;
}

static bool prepare_stage(struct driver *driver, bool is_first, struct scan *scan, struct error *error)
{
    if (!(is_first ? take_up : decide_all)(driver, error))
        return error->status == STATUS_STOPPED &&
               stop_announce(driver->job->stopped_by, &driver->paths, "between two stages", error);
    scan->end = list_runs(driver->study, is_first, NULL);
    if (scan->end == 0) return true;
    if (!settings_create(&scan->settings, scan->end, error)) return false;
    list_runs(driver->study, is_first, scan->settings);
    if (is_first) study_log_ranks(&driver->log, scan, driver->job->world->size);
    return true;
}

/* ---- On all ranks ---- */

bool study_run(struct job *job, struct study *study, struct error *error)
{
    const struct comm *world = job->world;
    const struct observer *shown = job->observer;
    struct driver driver = {.job = job, .study = study};
    const struct observer quiet = study_log_start(&driver.log, study, shown);
    job->observer = &quiet;
    bool ok = true;
    for (bool is_first = true, goes_on = true; ok && goes_on; is_first = false) {
        struct scan scan = {0};
        ok = world->rank != 0 || prepare_stage(&driver, is_first, &scan, error);
        comm_sleep_until_all(world);
        ok = comm_agree(world, ok, error);
        goes_on = scan.end > 0;
        comm_broadcast(world, &goes_on, sizeof goes_on);
        if (ok && goes_on) ok = scan_run(job, &scan, error);
        settings_free(scan.settings);
    }
    job->observer = shown;
    return ok;
}
