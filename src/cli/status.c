#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "analysis/gather.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "cli/study_status.h"
#include "report/table/status.h"
#include "settings/keys.h"
#include "store/lock.h"
#include "store/state.h"

struct run_list {
    const char *scan; /* a settings file, or NULL */
    struct option_list overrides;
    enum format format;
    struct inputs inputs;
    int count;
    struct run_status *statuses;
    struct warnings warnings;
};

/* A job that ended since the file was read has left a newer one, and must not look as if it had stopped short. */
static void look_for_job(struct run_status *status)
{
    struct result *run = &status->run, newer;
    struct error ignored; /* What was read before still holds. */
    status->held = lock_peek(run->path, &run->progress);
    if (status->held || run->progress.complete || !result_read(&newer, run->path, &ignored)) return;
    result_free(run);
    *run = newer;
    status->held = lock_peek(run->path, &run->progress);
}

static bool make_room(struct run_list *list, int count, struct error *error)
{
    list->count = 0;
    list->statuses = calloc((size_t)count + 1, sizeof *list->statuses);
    return list->statuses || FAIL(error, "out of memory for the list of runs");
}

static bool list_paths(struct run_list *list, struct operands paths, struct error *error)
{
    if (list->overrides.count && !list->scan) return REFUSE(error, "--set goes with --scan");
    if (!inputs_read(&list->inputs, paths, error) || !make_room(list, list->inputs.count, error) ||
        (list->format == FORMAT_TABLE && !study_status_write(paths, &list->inputs, error)))
        return false;
    for (; list->count < list->inputs.count; list->count++) {
        struct run_status *status = &list->statuses[list->count];
        *status = (struct run_status){.run = list->inputs.runs[list->count], .task = -1};
        list->inputs.runs[list->count] = (struct result){0};
        look_for_job(status);
    }
    return true;
}

/* The settings may have changed since the file was written. */
static void compare_with_settings(struct run_list *list, struct result *run, struct run_settings *now)
{
    struct run_settings before;
    struct error reason;
    const bool parsed = run_settings_parse(&before, run->settings_text, &reason);
    if (parsed) run_keep_start(now, &before);
    if (!parsed || !run_settings_can_continue(&before, now, &reason)) {
        warnings_add(&list->warnings, "%s: %s", run->path, reason.message);
        return;
    }
    struct progress *progress = &run->progress;
    if (now->precision == 0) progress->blocked_by = VERDICT_OK;
    if (progress_is_enough(progress, &before, now) || (now->precision > 0 && !progress->complete)) return;
    const double done = (double)progress->rounds * progress->round_sweeps;
    const double factor =
        now->precision > 0 ? fmax(pow(progress->precision_reached / now->precision, 2), 1.25) : INFINITY;
    const int64_t wanted = progress_rounds_for(progress, fmin(factor * done, (double)now->sweeps));
    if (wanted <= progress->rounds_wanted) return;
    progress->rounds_wanted = wanted;
    progress->complete = false;
}

static bool list_task(struct run_list *list, struct run_settings *settings, int task, struct error *error)
{
    struct run_paths paths;
    struct error reason;
    run_paths_init(&paths, settings);
    struct run_status status = {.task = task};
    if (!disk_has(paths.result)) {
        status.run = (struct result){.path = strdup(paths.result),
                                     .model = settings->model,
                                     .seed = settings->seed,
                                     .progress = {.rounds_wanted = settings->sweeps, .round_sweeps = 1}};
        if (!status.run.path) return FAIL(error, "out of memory");
        status.held = lock_peek(paths.result, &(struct progress){0});
    } else if (result_read(&status.run, paths.result, &reason)) {
        look_for_job(&status);
        compare_with_settings(list, &status.run, settings);
    } else {
        warnings_add(&list->inputs.unreadable, "%s", reason.message);
        return true;
    }
    list->statuses[list->count++] = status;
    return true;
}

/* A study's runs are known only as it begins them. */
static bool list_study(struct run_list *list, char *output, struct error *error)
{
    if (disk_has(output)) return list_paths(list, (struct operands){.items = &output, .count = 1}, error);
    warnings_add(&list->warnings, "%s: the study has not begun", output);
    return make_room(list, 0, error);
}

static bool list_scan(struct run_list *list, struct operands paths, struct error *error)
{
    struct settings *settings;
    if (paths.count) return REFUSE(error, "give either paths or --scan, which takes the directory from the settings");
    if (!settings_read(&settings, list->scan, list->overrides.items, list->overrides.count, error)) return false;
    if (settings_is_study(settings)) {
        struct study_settings study;
        settings_study(settings, 0, &study);
        settings_free(settings);
        return list_study(list, study.common.output, error);
    }
    bool ok = make_room(list, settings_run_count(settings), error);
    for (int task = 0; ok && task < settings_run_count(settings); task++) {
        struct run_settings run;
        settings_run(settings, task, &run);
        ok = list_task(list, &run, task, error);
    }
    settings_free(settings);
    return ok;
}

/* Once for runs that follow each other in one directory. */
static void warn_of_stop_files(struct run_list *list)
{
    char stop[PATH_SIZE], named[PATH_SIZE] = "";
    for (int i = 0; i < list->count; i++) {
        const struct result *run = &list->statuses[i].run;
        const char *slash = strrchr(run->path, '/');
        (void)snprintf(stop, sizeof stop, "%.*sstop", slash ? (int)(slash + 1 - run->path) : 0, run->path);
        if (run->progress.complete || strcmp(stop, named) == 0 || access(stop, F_OK) != 0) continue;
        warnings_add(&list->warnings, "%s stops every job there; remove it to go on", stop);
        memcpy(named, stop, sizeof named);
    }
}

/* Other verdicts pass as a run goes on, so only this one is warned of here. */
static void compare_copies(struct run_list *list, struct run_status *status)
{
    struct warnings warnings = {0};
    struct run_data data = {0};
    if (status->run.progress.copies < 2 || !run_data_read(&data, &status->run, &warnings, &list->inputs.unreadable))
        return;
    for (int rung = 0; rung < data.result.rung_count; rung++)
        status->copies_disagree |= data.estimates[rung].verdict == VERDICT_DISAGREE;
    if (status->copies_disagree && warnings.count) warnings_add(&list->warnings, "%s", warnings.texts[0]);
    warnings_free(&warnings);
    run_data_free(&data);
}

/* Says why a run does not end, or has ended with nothing. */
static void check_goal(struct run_list *list, struct run_status *status)
{
    const struct result *run = &status->run;
    struct error reason;
    bool has_samples = true;
    if (run->progress.complete && !result_has_samples(run, &has_samples, &reason))
        warnings_add(&list->inputs.unreadable, "%s", reason.message);
    else
        status->ended_empty = !has_samples;
    if (status->ended_empty)
        warnings_add(&list->warnings, "%s: " NO_SAMPLES_TEXT, run->path);
    else if (run->progress.blocked_by != VERDICT_OK)
        warnings_add(&list->warnings, "%s: %s", run->path, progress_blockage(&run->progress).text);
}

static bool show(struct run_list *list, struct error *error)
{
    /* NOLINTNEXTLINE(*.Malloc): the caller frees the statuses */
    for (int i = 0; i < list->count; i++) {
        const int unreadable = list->inputs.unreadable.count;
        compare_copies(list, &list->statuses[i]);
        if (list->inputs.unreadable.count == unreadable) check_goal(list, &list->statuses[i]);
    }
    if (!run_status_write(list->statuses, list->count, list->format, stdout, error)) return false;
    warn_of_stop_files(list);
    print_warnings(NULL, &list->warnings);
    return inputs_all_read(&list->inputs.unreadable, error);
}

static bool run_status(int argc, char **argv, struct error *error)
{
    struct run_list list = {.format = FORMAT_TABLE};
    const struct option_rule rules[] = {{"format", option_format, &list.format},
                                        {"scan", option_text, &list.scan},
                                        {"set", option_append, &list.overrides},
                                        {0}};
    struct operands paths;
    const bool ok = options_parse(argc, argv, rules, &paths, error) &&
                    (list.scan ? list_scan : list_paths)(&list, paths, error) && show(&list, error);
    for (int i = 0; i < list.count; i++) result_free(&list.statuses[i].run);
    free(list.statuses);
    free(list.overrides.items);
    inputs_free(&list.inputs);
    warnings_free(&list.warnings);
    return ok;
}

const struct command command_status = {
    .name = "status",
    .job = "progress, time left, swap rates and round trips",
    .help = "Usage: terrace status [OPTIONS] PATH...\n"
            "       terrace status [OPTIONS] --scan SETTINGS\n\n"
            "Shows whether a job is working on each run, its progress and time left, the share of time that ranks\n"
            "wait, round trips, and the swap rate of each pair of temperatures. A PATH is a directory of runs or a\n"
            "result file. Of a study it shows the stage and the answer so far. Safe while a job writes.\n\n"
            "Options:\n"
            "  --scan SETTINGS  show every run of a settings file by task number, also those not yet begun\n"
            "  --set KEY=VALUE  with --scan: override a setting, as the job did; may be repeated\n"
            "  --format FORMAT  table (the default), or tsv or json with one row for each pair\n\n"
            "Examples:\n"
            "  terrace status runs/ladder\n"
            "  watch -n 60 terrace status --scan config/scan.cfg\n",
    .run = run_status};
