#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "cli/dry_run.h"
#include "cli/inputs.h"
#include "cli/options.h"
#include "cli/run_display.h"
#include "job/launch.h"
#include "job/scan.h"
#include "job/time_limit.h"
#include "job/world.h"
#include "report/table/answer.h"

struct run_options {
    struct option_list overrides;
    int task; /* -1 for all runs */
    bool dry_run, check_launcher;
    double time_limit; /* seconds */
};

static bool take_time(const char *text, void *seconds, struct error *error)
{
    return time_limit_parse(text, seconds, error);
}

static bool read_options(int argc, char **argv, struct run_options *options, struct job *job, struct scan *scan,
                         struct error *error)
{
    const struct option_rule rules[] = {{"set", option_append, &options->overrides},
                                        {"task", option_whole, &options->task},
                                        {"dry-run", NULL, &options->dry_run},
                                        {"time-limit", take_time, &options->time_limit},
                                        {"job-status", option_text, &job->status_path},
                                        {"check-launcher", NULL, &options->check_launcher},
                                        {0}};
    struct operands files;
    if (!options_parse(argc, argv, rules, &files, error) || !job_begin(job, error)) return false;
    if (options->check_launcher) return files.count == 0 || REFUSE(error, "--check-launcher takes no settings file");
    if (files.count != 1)
        return REFUSE(error, "run takes one settings file, not %d; see 'terrace run --help'", files.count);
    return job_read_scan(job, scan, files.items[0], options->overrides.items, options->overrides.count, options->task,
                         error);
}

/* Like `analyze`, from the study's own runs. A model without a transition has had its say in the log. */
static bool print_answer(struct study *study, struct error *error)
{
    struct model_study *found = calloc((size_t)study->count, sizeof *found);
    if (!found) return FAIL(error, "out of memory");
    int count = 0;
    for (int i = 0; i < study->count; i++)
        if (study->models[i].decision == STUDY_HAS_ANSWER) found[count++] = study->models[i];
    struct inputs inputs = {0};
    struct analysis analysis = {.inputs = &inputs};
    const bool ok = count == 0 || (study_analyze(found, count, &analysis, error) &&
                                   answer_write(&analysis, stdout, error) && inputs_warn(&analysis, error));
    analysis_free(&analysis);
    inputs_free(&inputs);
    free(found);
    return ok && study_check_endings(study, error);
}

/* Collective. */
static bool run_study(struct job *job, struct study *study, struct display *display, struct error *error)
{
    if (!study_run(job, study, error)) return false;
    display_clear(display);
    const bool ok = job->world->rank != 0 || print_answer(study, error);
    comm_sleep_until_all(job->world);
    return comm_agree(job->world, ok, error);
}

/* Collective. Rank 0 alone looks at the arguments and the settings. */
static bool serve(const struct comm *world, int argc, char **argv, double began, struct error *error)
{
    const bool is_root = world->rank == 0;
    struct display display;
    const struct observer observer = display_start(&display, world);
    struct run_options options = {.task = -1, .time_limit = INFINITY};
    struct job job = {.world = world, .observer = &observer};
    struct scan scan = {0};
    struct study study = {0};
    bool ok = !is_root || read_options(argc, argv, &options, &job, &scan, error);
    bool is_study = ok && scan.settings && settings_is_study(scan.settings);
    ok = comm_agree(world, ok && (!is_study || study_open(&study, &scan, error)), error);
    comm_broadcast(world, &is_study, sizeof is_study);
    comm_broadcast(world, &options.dry_run, sizeof options.dry_run);
    comm_broadcast(world, &options.check_launcher, sizeof options.check_launcher);
    if (ok && options.check_launcher) {
        if (is_root) (void)printf("%d rank%s of %s\n", world->size, world->size == 1 ? "" : "s", launch_library);
    } else if (ok && options.dry_run && is_study) {
        if (is_root) dry_run_study(&study, scan.first, &observer);
    } else if (ok && options.dry_run) {
        ok = comm_agree(world, !is_root || dry_run_scan(&job, &scan, error), error);
    } else if (ok) {
        if (is_root) job_set_deadline(&job, began, options.time_limit);
        ok = is_study ? run_study(&job, &study, &display, error) : scan_run(&job, &scan, error);
    }
    study_free(&study);
    job_end(&job, ok ? STATUS_DONE : error->status);
    display_clear(&display);
    settings_free(scan.settings);
    free(options.overrides.items);
    return ok;
}

static bool run(int argc, char **argv, struct error *error)
{
    const double began = clock_seconds();
    struct comm world;
    if (!stop_catch_signals(error) || !world_start(&world, error)) return false;
    const bool ok = serve(&world, argc, argv, began, error);
    /* Said here and not by main: once only, and before any rank can exit. */
    if (!ok && world.rank == 0 && error->message[0]) (void)fprintf(stderr, "terrace: %s\n", error->message);
    error->message[0] = '\0';
    (void)fflush(stdout); /* main looks at ferror */
    world_end(&world);
    return ok;
}

const struct command command_run = {
    "run", "simulate; given again, continue or extend",
    "Usage: terrace run SETTINGS [OPTIONS]\n\n"
    "Simulates each run of a settings file, alone or under mpirun or srun on any number of ranks.\n"
    "Groups of ranks work on the runs side by side. With the group `study`, it chooses the runs itself,\n"
    "stage by stage, and prints T_c and the exponents.\n"
    "Given again, it goes on from its checkpoints. More run.sweeps or study.hours extend what is finished.\n\n"
    "Options:\n"
    "  --set KEY=VALUE    override a setting; may be repeated\n"
    "  --task N           only run N of a scan, from 0, with sizes varying fastest; or model N of a study\n"
    "  --time-limit TIME  stop with a checkpoint in time: MINUTES, M:S, H:M:S or DAYS-H:M:S;\n"
    "                     the limit of a SLURM job is found without it\n"
    "  --dry-run          check the settings, list the runs or stages, estimate CPU time and ranks\n"
    "  --job-status FILE  keep one word in FILE that tells a job script how the program ended\n"
    "  --check-launcher   in place of SETTINGS: only see whether the ranks start as one job\n\n"
    "The signals USR1, USR2, TERM, INT, HUP and XCPU, or a file named stop in the output directory,\n"
    "end it with a checkpoint and exit status 75. A study that finds no transition ends with status 3.\n\n"
    "Examples:\n"
    "  mpirun -n 8 terrace run config/answer.cfg\n"
    "  mpirun -n 8 terrace run config/ladder.cfg\n"
    "  terrace run config/ladder.cfg --set model.size=79 --set run.sweeps=1e6 --time-limit 1:30:00\n"
    "  terrace run config/scan.cfg --dry-run\n",
    run};
