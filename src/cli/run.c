#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/options.h"
#include "cli/run_display.h"
#include "job/launch.h"
#include "job/memory.h"
#include "job/scan.h"
#include "job/time_limit.h"
#include "job/workload.h"
#include "job/world.h"
#include "tempering/simulation.h"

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

static int width_of_names(struct workload *workload)
{
    size_t width = 16;
    for (int run = 0; run < workload->count; run++) {
        const size_t length = strlen(workload_settings(workload, run)->name);
        if (length > width) width = length;
    }
    return (int)width;
}

static void list_run(int task, const struct run_settings *run, int width, int ranks, const struct observer *observer)
{
    struct run_paths paths;
    run_paths_init(&paths, run);
    double bytes = 0;
    for (int rank = 0; rank < ranks; rank++) bytes += (double)simulation_memory(run, rank, ranks);
    (void)printf("%4d  %-*s %-9s %12d %9.6g %9.6g %12" PRId64 " %7.0f MB  %s\n", task, width, run->name,
                 UPDATES[run->update].name, run->temperature_count, run->temperatures[0],
                 run->temperatures[run->temperature_count - 1], run->sweeps, ceil(bytes / 1e6), paths.result);
    if (run->surfaces > 0)
        NOTE(observer, "%s: %d kept surfaces for each temperature take %.3g MB, before compression", run->name,
             run->surfaces,
             (double)run->surfaces * run->temperature_count * (double)model_sites(&run->model) * sizeof(int16_t) / 1e6);
    if (bytes > memory_of_node())
        NOTE(observer, "warning: %s needs more memory than this node's %.1f GB", run->name, memory_of_node() / 1e9);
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
    NOTE(observer,
         "These settings can use %.0f rank%s, one for each copy of each temperature.%s To use more, raise "
         "run.copies before the runs begin.",
         usable, usable == 1 ? "" : "s", balance);
}

static bool is_signalled(void *unused)
{
    (void)unused;
    return stop_signalled() != STOP_NONE;
}

static bool list_runs(struct job *job, const struct scan *scan, struct error *error)
{
    const struct observer *observer = job->observer;
    const struct interrupt interrupt = {is_signalled, NULL};
    struct workload workload;
    bool ok = workload_read(&workload, scan->settings, scan->first, scan->end, interrupt, error);
    const int width = ok ? width_of_names(&workload) : 0;
    if (ok)
        (void)printf("%4s  %-*s %-9s %12s %9s %9s %12s %10s  %s\n", "task", width, "run", "update", "temperatures",
                     "from", "to", "sweeps", "memory", "result");
    for (int run = 0; ok && run < workload.count; run++) {
        const struct run_settings *settings = workload_settings(&workload, run);
        list_run(scan->first + run, settings, width, job->world->size, observer);
        if (workload.tasks[run].source)
            NOTE(observer, "%s: would start from %s", settings->name, workload.tasks[run].source);
        ok = interrupt_check(interrupt, error);
    }
    (void)fflush(stdout); /* main looks at ferror */
    if (ok) tell_usable_ranks(&workload, observer);
    workload_free(&workload);
    if (ok || error->status != STATUS_STOPPED) return ok;
    job->stopped_by = stop_signalled();
    error_set(error, STATUS_STOPPED, "the dry run was stopped by the signal %s", stop_name(job->stopped_by));
    return false;
}

/* Collective. Rank 0 alone looks at the arguments and the settings. */
static bool serve(const struct comm *world, int argc, char **argv, double began, const struct observer *observer,
                  struct error *error)
{
    const bool is_root = world->rank == 0;
    struct run_options options = {.task = -1, .time_limit = INFINITY};
    struct job job = {.world = world, .observer = observer};
    struct scan scan = {0};
    bool ok = comm_agree(world, !is_root || read_options(argc, argv, &options, &job, &scan, error), error);
    comm_broadcast(world, &options.dry_run, sizeof options.dry_run);
    comm_broadcast(world, &options.check_launcher, sizeof options.check_launcher);
    if (ok && options.check_launcher) {
        if (is_root) (void)printf("%d rank%s of %s\n", world->size, world->size == 1 ? "" : "s", launch_library);
    } else if (ok && options.dry_run) {
        ok = comm_agree(world, !is_root || list_runs(&job, &scan, error), error);
    } else if (ok) {
        if (is_root) job_set_deadline(&job, began, options.time_limit);
        ok = scan_run(&job, &scan, error);
    }
    job_end(&job, ok ? STATUS_DONE : error->status);
    settings_free(scan.settings);
    free(options.overrides.items);
    return ok;
}

static bool run(int argc, char **argv, struct error *error)
{
    const double began = clock_seconds();
    struct comm world;
    if (!stop_catch_signals(error) || !world_start(&world, error)) return false;
    struct display display;
    const struct observer observer = display_start(&display, &world);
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
