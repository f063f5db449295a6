#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "cli/options.h"
#include "cli/run_display.h"
#include "job/job_status.h"
#include "job/launch.h"
#include "job/memory.h"
#include "job/scan.h"
#include "job/stop.h"
#include "job/time_limit.h"
#include "job/world.h"
#include "store/watchdog.h"
#include "tempering/resume.h"

/* Of a SLURM job's time, this much is left over for the last checkpoint and for the script. */
static const double SLURM_MARGIN_SHARE = 0.1, SLURM_MARGIN_MOST_SECONDS = 120;

struct run_options {
    struct option_list overrides;
    int task; /* -1 for all runs */
    bool dry_run, check_launcher;
    double time_limit; /* seconds */
    struct job_status status;
};

static bool take_time(const char *text, void *seconds, struct error *error)
{
    return time_limit_parse(text, seconds, error);
}

static bool read_settings(struct settings **settings, const char *path, const struct option_list *overrides,
                          struct error *error)
{
    struct stat facts;
    watchdog_start(path, 0);
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) watchdog_stop(); /* A pipe may take its time. */
    const bool ok = settings_read(settings, path, overrides->items, overrides->count, error);
    watchdog_stop();
    return ok;
}

static bool read_options(int argc, char **argv, struct run_options *options, struct scan *scan, struct error *error)
{
    const struct option_rule rules[] = {{"set", option_append, &options->overrides},
                                        {"task", option_whole, &options->task},
                                        {"dry-run", NULL, &options->dry_run},
                                        {"time-limit", take_time, &options->time_limit},
                                        {"job-status", option_text, &options->status.path},
                                        {"check-launcher", NULL, &options->check_launcher},
                                        {0}};
    struct operands files;
    if (!options_parse(argc, argv, rules, &files, error)) return false;
    if (!job_status_begin(&options->status, error)) return false;
    if (options->check_launcher) return files.count == 0 || REFUSE(error, "--check-launcher takes no settings file");
    if (files.count != 1)
        return REFUSE(error, "run takes one settings file, not %d; see 'terrace run --help'", files.count);
    if (!read_settings(&scan->settings, files.items[0], &options->overrides, error)) return false;
    const int count = settings_run_count(scan->settings);
    options->status.no_such_task = options->task >= count;
    if (options->status.no_such_task)
        return REFUSE(error, "--task %d: %s has only the runs 0 to %d", options->task, files.items[0], count - 1);
    scan->first = options->task < 0 ? 0 : options->task;
    scan->end = options->task < 0 ? count : options->task + 1;
    return true;
}

static void list_run(int task, const struct run_settings *run, int ranks, const struct observer *observer)
{
    struct run_paths paths;
    run_paths_init(&paths, run);
    double bytes = 0;
    for (int rank = 0; rank < ranks; rank++) bytes += (double)local_replicas_memory(run, rank, ranks);
    (void)printf("%4d  %-16s %-9s %12d %9.6g %9.6g %12" PRId64 " %7.0f MB  %s\n", task, run->name,
                 UPDATES[run->update].name, run->temperature_count, run->temperatures[0],
                 run->temperatures[run->temperature_count - 1], run->sweeps, ceil(bytes / 1e6), paths.result);
    if (run->surfaces > 0)
        observer->note(observer->context, "%s: %d kept surfaces for each temperature take %.3g MB, before compression",
                       run->name, run->surfaces,
                       (double)run->surfaces * run->temperature_count * (double)model_sites(&run->model) *
                           sizeof(int16_t) / 1e6);
    if (bytes > memory_of_node())
        observer->note(observer->context, "warning: %s needs more memory than this node's %.1f GB", run->name,
                       memory_of_node() / 1e9);
}

/* On standard error, since scripts count the lines of the list. */
static void tell_usable_ranks(struct workload *workload, const struct observer *observer)
{
    const double work = workload_estimate(workload);
    double usable = 0, longest = 0;
    for (const struct plan_run *run = workload->runs; run < workload->runs + workload->count; run++) {
        usable += plan_usable_ranks(run);
        longest = fmax(longest, run->work / plan_usable_ranks(run));
    }
    const double busy = round(work / longest);
    char balance[96] = "";
    if (busy < usable)
        (void)snprintf(balance, sizeof balance, " Beyond about %.0f, the costliest run sets the time.", busy);
    observer->note(observer->context,
                   "These settings can use %.0f rank%s, one for each copy of each temperature.%s To use more, raise "
                   "run.copies before the runs begin.",
                   usable, usable == 1 ? "" : "s", balance);
}

static bool is_signalled(void *unused)
{
    (void)unused;
    return stop_signalled() != STOP_NONE;
}

static bool list_runs(struct scan *scan, int ranks, const struct observer *observer, struct error *error)
{
    const struct interrupt interrupt = {is_signalled, NULL};
    struct workload workload;
    bool ok = workload_read(&workload, scan->settings, scan->first, scan->end, interrupt, error);
    if (ok)
        (void)printf("%4s  %-16s %-9s %12s %9s %9s %12s %10s  %s\n", "task", "run", "update", "temperatures", "from",
                     "to", "sweeps", "memory", "result");
    for (int run = 0; ok && run < workload.count; run++) {
        const struct run_settings *settings = workload_settings(&workload, run);
        list_run(scan->first + run, settings, ranks, observer);
        if (workload.tasks[run].source)
            observer->note(observer->context, "%s: would start from %s", settings->name, workload.tasks[run].source);
        ok = interrupt_check(interrupt, error);
    }
    (void)fflush(stdout); /* main looks at ferror */
    if (ok) tell_usable_ranks(&workload, observer);
    workload_free(&workload);
    if (ok || error->status != STATUS_STOPPED) return ok;
    scan->stopped_by = stop_signalled();
    error_set(error, STATUS_STOPPED, "the dry run was stopped by the signal %s", stop_name(scan->stopped_by));
    return false;
}

static double slurm_deadline(const struct observer *observer)
{
    double seconds;
    struct error error;
    if (!time_limit_of_slurm(&seconds, &error)) {
        observer->note(observer->context, "warning: the time limit of this SLURM job is unknown: %s", error.message);
        return INFINITY;
    }
    if (isinf(seconds)) return INFINITY;
    seconds -= fmin(SLURM_MARGIN_SHARE * seconds, SLURM_MARGIN_MOST_SECONDS);
    observer->note(observer->context, "SLURM's time limit leaves %.0f s to work", seconds);
    return clock_seconds() + seconds;
}

/* Collective. Rank 0 alone looks at the arguments and the settings. */
static bool serve(const struct comm *world, int argc, char **argv, double began, const struct scan_observer *display,
                  struct error *error)
{
    const struct observer *observer = &display->of_run;
    const bool is_root = world->rank == 0;
    struct run_options options = {.task = -1, .time_limit = INFINITY};
    struct scan scan = {0};
    bool ok = comm_agree(world, !is_root || read_options(argc, argv, &options, &scan, error), error);
    comm_broadcast(world, &options.dry_run, sizeof options.dry_run);
    comm_broadcast(world, &options.check_launcher, sizeof options.check_launcher);
    if (ok && options.check_launcher) {
        if (is_root) (void)printf("%d rank%s of %s\n", world->size, world->size == 1 ? "" : "s", launch_library);
    } else if (ok && options.dry_run) {
        ok = comm_agree(world, !is_root || list_runs(&scan, world->size, observer, error), error);
    } else if (ok) {
        if (is_root) scan.deadline = fmin(began + options.time_limit, slurm_deadline(observer));
        if (options.time_limit == 0) scan.deadline = DEADLINE_AT_ONCE;
        ok = scan_run(world, &scan, display, error);
    }
    job_status_end(&options.status, ok ? STATUS_DONE : error->status, scan.stopped_by, observer);
    if (scan.settings) settings_free(scan.settings);
    free(options.overrides.items);
    return ok;
}

static bool run(int argc, char **argv, struct error *error)
{
    const double began = clock_seconds();
    struct comm world;
    if (!stop_catch_signals(error) || !world_start(&world, error)) return false;
    struct display display;
    const struct scan_observer observer = display_start(&display, &world);
    const bool ok = serve(&world, argc, argv, began, &observer, error);
    /* Said here and not by main: once only, and before any rank can exit. */
    display_clear(&display);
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
    "Groups of ranks work on the runs side by side.\n"
    "Given again, it goes on from its checkpoints. With more run.sweeps, it extends finished runs.\n\n"
    "Options:\n"
    "  --set KEY=VALUE    override a setting; may be repeated\n"
    "  --task N           only run N of a scan, from 0, with sizes varying fastest\n"
    "  --time-limit TIME  stop with a checkpoint in time: MINUTES, M:S, H:M:S or DAYS-H:M:S;\n"
    "                     the limit of a SLURM job is found without it\n"
    "  --dry-run          check the settings, list the runs, say how many ranks they can use\n"
    "  --job-status FILE  keep one word in FILE that tells a job script how the program ended\n"
    "  --check-launcher   in place of SETTINGS: only see whether the ranks start as one job\n\n"
    "The signals USR1, USR2, TERM, INT, HUP and XCPU, or a file named stop in the output directory,\n"
    "end it with a checkpoint and exit status 75.\n\n"
    "Examples:\n"
    "  mpirun -n 8 terrace run config/ladder.cfg\n"
    "  terrace run config/ladder.cfg --set model.size=79 --set run.sweeps=1e6 --time-limit 1:30:00\n"
    "  terrace run config/scan.cfg --dry-run\n",
    run};
