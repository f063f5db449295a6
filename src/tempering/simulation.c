/* Rounds are played in batches, and after each the ranks synchronize. The clock sets the length of a batch and the
 * moment of a checkpoint, but the chain is the same however it is cut. */
#include "tempering/simulation.h"

#include <math.h>

#include "base/clock.h"
#include "store/save.h"
#include "store/watchdog.h"
#include "tempering/branch.h"
#include "tempering/pooling.h"
#include "tempering/precision.h"
#include "tempering/resume.h"
#include "tempering/round.h"
#include "tempering/stage.h"
#include "tempering/warmup.h"

/* At the end of a batch the vector lanes run empty, so with copies a batch is longer. */
static const double BATCH_SECONDS = 0.1, BATCH_SECONDS_WITH_COPIES = 1;
static const double BATCH_GROWTH = 4, POST_SECONDS = 1;

/* Running totals of one rank, in seconds. */
struct meter {
    double wall, cpu, waiting;
};

struct simulation {
    const struct comm *comm;
    const struct job *job;
    struct output output;
    struct start start;
    struct local_replicas replicas;
    struct meter booked;              /* when the header's times were last brought up to date */
    double next_save, next_post;      /* on clock_seconds */
    double save_seconds;              /* that the last checkpoint took */
    int64_t batch;                    /* the rounds of the next one, unless something falls due before */
    double pace_seconds, pace_rounds; /* since the work per round last changed */
};

/* The greatest of every rank's view. */
struct consensus {
    double failed, stop, save, seconds;
};

static struct meter read_meter(const struct simulation *run)
{
    return (struct meter){clock_seconds(), clock_cpu_seconds(), run->replicas.waiting_seconds};
}

/* Collective. Leaves the same progress on all ranks, as a collective write needs. */
static void book_times(struct simulation *run)
{
    struct progress *progress = &run->start.header.progress;
    const struct meter now = read_meter(run), then = run->booked;
    struct meter all = {now.wall - then.wall, now.cpu - then.cpu, now.waiting - then.waiting};
    MPI_Allreduce(MPI_IN_PLACE, &all, sizeof all / sizeof(double), MPI_DOUBLE, MPI_SUM, run->comm->mpi);
    const double waited = progress->waiting_share * progress->rank_seconds + all.waiting;
    progress->wall_seconds += now.wall - then.wall;
    progress->cpu_seconds += all.cpu;
    progress->rank_seconds += all.wall;
    progress->waiting_share = waited > 0 ? fmin(waited / progress->rank_seconds, 1) : 0;
    progress->ranks = run->comm->size;
    run->booked = now;
    comm_broadcast(run->comm, progress, sizeof *progress);
}

static bool save(struct simulation *run, struct error *error)
{
    const struct run_header *header = &run->start.header;
    const struct rung_port source = local_replicas_source(&run->replicas);
    const double began = clock_seconds();
    pooling_gather(&run->replicas);
    run->start.header.kept_count = pooling_gather_kept(&run->replicas);
    book_times(run);
    const bool result_is_ahead = run->start.result_rounds > header->progress.rounds;
    const bool ok = save_file(&run->output, FILE_CHECKPOINT, header, source, error) &&
                    (result_is_ahead || save_file(&run->output, FILE_RESULT, header, source, error));
    run->save_seconds = clock_seconds() - began;
    run->next_save = clock_seconds() + header->settings.checkpoint_every;
    return ok;
}

/* Tells readers how far the run is, if it is still this job's. */
static bool post_progress(struct simulation *run, struct error *error)
{
    if (clock_seconds() < run->next_post) return true;
    run->next_post = clock_seconds() + POST_SECONDS;
    if (!output_check(&run->output, error)) return false;
    lock_post_progress(&run->output.lock, &run->start.header.progress);
    return true;
}

/* Collective. */
static struct consensus synchronize(struct simulation *run, bool *ok, double batch_began, struct error *error)
{
    const double now = clock_seconds();
    struct consensus all = {.seconds = now - batch_began};
    all.stop = run->job->stop_request(run->job->context, 2 * (all.seconds + run->save_seconds));
    if (run->comm->rank == 0) {
        watchdog_start(run->output.paths.directory, 0);
        *ok = *ok && post_progress(run, error);
        all.save = now >= run->next_save;
        watchdog_stop();
    }
    all.failed = !*ok;
    MPI_Allreduce(MPI_IN_PLACE, &all, sizeof all / sizeof(double), MPI_DOUBLE, MPI_MAX, run->comm->mpi);
    if (run->comm->size > 1) run->replicas.waiting_seconds += clock_seconds() - now;
    return all;
}

static int64_t least_of(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* The rounds that each copy can play before something falls due. */
static int64_t rounds_in_reach(const struct run_header *header)
{
    const struct progress *progress = &header->progress;
    if (progress->warmup_rounds < progress->warmup_rounds_wanted) {
        const int64_t stage = warmup_stage_end(progress->warmup_rounds, progress->warmup_rounds_wanted);
        const int64_t end = stage ? stage : progress->warmup_rounds_wanted;
        const bool branches = header->live_copies < progress->copies;
        return (branches ? least_of(end, branch_round(header)) : end) - progress->warmup_rounds;
    }
    const int64_t check = precision_next_check(progress, (double)progress->rounds + 1);
    const int64_t end =
        header->settings.precision > 0 ? least_of(check, progress->rounds_wanted) : progress->rounds_wanted;
    return least_of((end - progress->rounds) / progress->copies, pooling_rounds_left(progress));
}

/* Sets the length of the next batch, and the time that a measured round of one copy takes, or will take. */
static void keep_pace(struct simulation *run, int64_t rounds, double seconds)
{
    struct run_header *header = &run->start.header;
    const double aim =
        fmin(header->live_copies > 2 ? BATCH_SECONDS_WITH_COPIES : BATCH_SECONDS, header->settings.checkpoint_every);
    run->batch =
        (int64_t)fmax(fmin((double)rounds * aim / seconds, fmax((double)rounds * BATCH_GROWTH, (double)run->batch)), 1);
    run->pace_seconds += seconds;
    run->pace_rounds += (double)rounds;
    const int copies = header->settings.copies;
    const int later = partition_most(partition_of(copies, header->settings.temperature_count, run->comm->size));
    header->progress.seconds_per_round =
        run->pace_seconds / run->pace_rounds * later / partition_most(run->replicas.partition) / copies;
}

/* Collective. */
static bool play_batch(struct simulation *run, struct consensus *all, struct error *error)
{
    struct run_header *header = &run->start.header;
    struct progress *progress = &header->progress;
    const int64_t stage = warmup_stage_end(progress->warmup_rounds, progress->warmup_rounds_wanted);
    const int64_t rounds = least_of(run->batch, rounds_in_reach(header)), measured = progress->rounds;
    const double began = clock_seconds();
    bool ok = rounds_play(&run->replicas, header, rounds, error);
    *all = synchronize(run, &ok, began, error);
    if (all->failed > 0 && !comm_agree(run->comm, ok, error)) {
        error_prefix(error, "%s", header->settings.name);
        return false;
    }
    keep_pace(run, rounds, all->seconds);
    if (progress->rounds > measured) pooling_end_rounds(&run->replicas, progress, rounds);
    if (!stage || progress->warmup_rounds < stage) return true;
    run->pace_seconds = run->pace_rounds = 0;
    return stage_end(&run->replicas, header, error);
}

/* Collective. */
static bool branch_if_due(struct simulation *run, struct error *error)
{
    struct run_header *header = &run->start.header;
    if (header->live_copies == header->progress.copies || header->progress.warmup_rounds < branch_round(header))
        return true;
    run->batch = 1;
    run->pace_seconds = run->pace_rounds = 0;
    return branch_off(&run->replicas, header, error);
}

static void warn_of_imprecision(const struct simulation *run, struct judgement judgement)
{
    const struct run_settings *settings = &run->start.header.settings;
    if (run->comm->rank != 0) return;
    run->job->observer->note(run->job->observer->context,
                             "warning: %s: run.sweeps is used up short of run.precision = %g: the relative error of %s "
                             "is %.2g%s",
                             settings->name, settings->precision, settings->precision_of, judgement.relative_error,
                             judgement.all_ok ? "" : ", and not every verdict is ok");
}

/* Collective. With run.precision, ends the run or estimates anew when it will end. */
static bool review_goal(struct simulation *run, struct error *error)
{
    const struct run_header *header = &run->start.header;
    struct progress *progress = &run->start.header.progress;
    const double precision = header->settings.precision, rounds = (double)progress->rounds;
    const bool at_check = progress->rounds == precision_next_check(progress, rounds);
    const bool at_most = progress->rounds == run->start.most_rounds;
    progress->precision_reached = INFINITY;
    if (precision > 0 && (at_check || at_most) && progress->rounds >= run->start.result_rounds) {
        struct judgement judgement;
        if (!precision_judge(&run->replicas, header, &judgement, error)) return false;
        const bool reached = judgement.all_ok && judgement.relative_error <= precision;
        const double needed = fmax(rounds * pow(judgement.relative_error / precision, 2), rounds + 1);
        progress->rounds_wanted =
            reached ? progress->rounds : least_of(precision_next_check(progress, needed), run->start.most_rounds);
        if (at_check && judgement.all_ok) progress->precision_reached = judgement.relative_error;
        if (at_most && !reached) warn_of_imprecision(run, judgement);
    }
    progress->complete = progress_is_complete(progress);
    return true;
}

/* Collective. A precision that the samples so far rule out is refused before any work. */
static bool check_goal(struct simulation *run, struct error *error)
{
    const struct run_header *header = &run->start.header;
    struct judgement unused;
    return header->settings.precision == 0 || header->progress.rounds == 0 ||
           precision_judge(&run->replicas, header, &unused, error);
}

/* The first checkpoint is due at once: it shows a disk that is no good, and gives readers something to read. */
static bool play(struct simulation *run, int *stopped_by, struct error *error)
{
    const struct progress *progress = &run->start.header.progress;
    if (!check_goal(run, error) || !review_goal(run, error)) return false;
    while (!progress->complete) {
        struct consensus all;
        if (!branch_if_due(run, error) || !play_batch(run, &all, error) || !review_goal(run, error)) return false;
        if (run->comm->rank == 0) run->job->observer->progress(run->job->observer->context, &run->start.header);
        if (progress->complete) break;
        *stopped_by = (int)all.stop;
        if (*stopped_by) break;
        if (all.save > 0 && !save(run, error)) return false;
    }
    return save(run, error);
}

static void tell_start(const struct simulation *run)
{
    const struct observer *observer = run->job->observer;
    const struct run_header *header = &run->start.header;
    const int rungs = header->settings.temperature_count, ranks = run->comm->size;
    const double done = (double)header->progress.rounds * header->progress.round_sweeps;
    const char *name = header->settings.name, *update = update_name(header->settings.update);
    observer->note(observer->context, "%s: %d temperature%s on %d rank%s, update \"%s\"", name, rungs,
                   rungs == 1 ? "" : "s", ranks, ranks == 1 ? "" : "s", update);
    if (header->progress.copies > 1)
        observer->note(observer->context, "%s: %d copies share the sweeps", name, header->settings.copies);
    if (header->next_round == 0 && header->started_from[0])
        observer->note(observer->context, "%s: starting from %s", name, header->started_from);
    if (!run->output.has_locks)
        observer->note(observer->context,
                       "warning: %s has no file locks, so a second job on this run would take it over from this one",
                       run->output.paths.directory);
    if (header->settings.tune && !warmup_can_tune(header->progress.warmup_rounds_wanted))
        observer->note(observer->context,
                       "warning: %s: run.warmup is too short to tune the ladder, in rounds of %g sweeps", name,
                       header->progress.round_sweeps);
    if (header->next_round > 0)
        observer->note(observer->context, "%s: continuing with %.0f of %.0f sweeps done", name, done,
                       fmax(done, (double)header->settings.sweeps));
}

bool simulate(const struct comm *comm, const struct run_settings *settings, const struct job *job, int *stopped_by,
              struct error *error)
{
    *stopped_by = 0;
    struct simulation run = {.comm = comm, .job = job, .batch = 1};
    run.booked = read_meter(&run);
    bool ok = output_claim(&run.output, comm, settings, error) &&
              resume(&run.start, &run.replicas, &run.output, settings, job->observer, error);
    if (ok && comm->rank == 0) tell_start(&run);
    ok = ok && play(&run, stopped_by, error);
    if (ok && !*stopped_by && comm->rank == 0)
        job->observer->note(job->observer->context, "%s: complete, in %s", settings->name, run.output.paths.result);
    local_replicas_destroy(&run.replicas);
    output_release(&run.output);
    return ok;
}
