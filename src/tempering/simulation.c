/* Rounds are played in legs, and after each the ranks meet: to end a stage, to judge the run, to save or to stop. */
#include "tempering/simulation.h"

#include <math.h>
#include <sys/param.h>

#include "base/clock.h"
#include "store/save.h"
#include "store/save_plan.h"
#include "store/watchdog.h"
#include "tempering/branch.h"
#include "tempering/checkpoint_interval.h"
#include "tempering/goal.h"
#include "tempering/leg.h"
#include "tempering/precision.h"
#include "tempering/resume.h"
#include "tempering/stage.h"
#include "tempering/warmup.h"

static const double POST_SECONDS = 1, LOOK_SECONDS = 0.05;

/* A save takes as long for its fixed costs as for this many bytes, roughly. Its time is scaled from that of the last
 * one, but over a greater growth than this it is measured anew. */
static const double FIXED_BYTES = 16e6, MOST_GROWTH = 4;

/* Running totals of one rank, in seconds. */
struct meter {
    double wall, cpu, waiting;
};

struct simulation {
    const struct comm *comm;
    const struct job_hooks *job;
    struct output output;
    struct start start;
    struct local_replicas replicas;
    struct pooling pooling;
    struct meter booked;                    /* when the header's times were last brought up to date */
    double next_save, next_post, next_look; /* on clock_seconds */
    double save_seconds, saved_bytes;       /* of the last checkpoint of this start; 0 before the first */
    int64_t unsaved_rounds;                 /* of each copy, since then */
    struct outcome outcome;
    int64_t batch;                    /* the rounds of the next one, unless something falls due before */
    double batch_seconds;             /* that the last one took */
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

/* How many times as long as the last save one would take with that many copies. */
static double save_growth(const struct simulation *run, int64_t live_copies)
{
    struct run_header header = run->start.header;
    header.live_copies = live_copies;
    return ((double)layout_bytes(FILE_CHECKPOINT, &header) + FIXED_BYTES) / (run->saved_bytes + FIXED_BYTES);
}

static bool is_waiting_interrupted(void *context)
{
    const struct job_hooks *job = ((const struct simulation *)context)->job;
    return job->must_leave(job->context, false);
}

/* The steps of a small run are over in a moment, so it takes them all and gets ahead with every start. */
static bool is_interrupted(struct simulation *run, bool is_saving)
{
    const double now = clock_seconds();
    if (run->unsaved_rounds > 1 || now < run->next_look) return false;
    run->next_look = now + LOOK_SECONDS;
    return (double)layout_bytes(FILE_CHECKPOINT, &run->start.header) > (MOST_GROWTH - 1) * FIXED_BYTES &&
           run->job->must_leave(run->job->context, is_saving);
}

static bool is_setup_interrupted(void *run)
{
    return is_interrupted(run, false);
}

static bool is_save_interrupted(void *run)
{
    return is_interrupted(run, true);
}

static bool save(struct simulation *run, struct error *error)
{
    const struct run_header *header = &run->start.header;
    const struct rung_handler source = {local_replicas_give, &run->replicas};
    const double began = clock_seconds();
    pooling_gather(&run->pooling);
    run->start.header.kept_count = pooling_gather_kept(&run->replicas);
    book_times(run);
    const bool result_is_ahead = run->start.result_rounds > header->progress.rounds;
    if (!save_file(&run->output, FILE_CHECKPOINT, header, source, (struct interrupt){is_save_interrupted, run},
                   error) ||
        (!result_is_ahead && !save_file(&run->output, FILE_RESULT, header, source, (struct interrupt){0}, error)))
        return false;
    run->outcome.has_saved = true;
    run->unsaved_rounds = 0;
    run->saved_bytes = (double)layout_bytes(FILE_CHECKPOINT, header);
    run->save_seconds = clock_seconds() - began;
    const double interval = checkpoint_interval(&header->settings, run->save_seconds);
    run->next_save = clock_seconds() + interval;
    if (run->comm->rank == 0 && !header->progress.complete && !run->outcome.stopped_by &&
        interval > checkpoint_interval(&header->settings, 0))
        NOTE(run->job->observer, "%s: saving took %.0f s, so the next checkpoint is due in %.0f minutes",
             header->settings.name, run->save_seconds, interval / 60);
    return true;
}

/* Tells readers how far the run is, if it is still this job's. */
static bool post_progress(struct simulation *run, struct error *error)
{
    if (clock_seconds() < run->next_post) return true;
    watchdog_start(run->output.paths.directory, 0);
    const bool ok = output_check(&run->output, error);
    if (ok) lock_post_progress(&run->output.lock, &run->start.header.progress);
    watchdog_stop();
    if (ok) run->next_post = clock_seconds() + POST_SECONDS;
    return ok;
}

static bool is_due_to_branch(const struct run_header *header)
{
    return header->live_copies < header->progress.copies && header->progress.warmup_rounds >= branch_round(header);
}

/* One more batch and a save, twice over. Around a branching that calls for a save of its own, the save that counts is
 * the one before it, since the other can be given up. */
static double seconds_needed(const struct simulation *run)
{
    const struct run_header *header = &run->start.header;
    const double now = save_growth(run, header->live_copies), branched = save_growth(run, header->progress.copies);
    const double growth = is_due_to_branch(header) && branched <= MOST_GROWTH ? branched
                          : now > MOST_GROWTH && run->unsaved_rounds <= 1     ? 1
                                                                              : now;
    return 2 * (run->batch_seconds + growth * run->save_seconds);
}

/* On rank 0. */
static bool is_due_to_save(const struct simulation *run)
{
    return clock_seconds() >= run->next_save || save_growth(run, run->start.header.live_copies) > MOST_GROWTH;
}

/* Sets the time that a measured round of one copy takes, or will take, from that of a round of all that are here. */
static void set_pace(struct simulation *run, double seconds_per_round)
{
    struct run_header *header = &run->start.header;
    const int copies = header->settings.copies;
    const int later = partition_most(partition_of(copies, header->settings.temperature_count, run->comm->size));
    header->progress.seconds_per_round = seconds_per_round * later / partition_most(run->replicas.partition) / copies;
}

/* Whatever makes it say yes is found again at the meeting. */
static bool wants_meeting(void *context, const struct leg *leg, bool is_within_batch)
{
    struct simulation *run = context;
    struct error ignored;
    run->batch_seconds = leg->batch_seconds;
    const bool stops = run->job->stop_request(run->job->context, seconds_needed(run) + leg->lead_seconds) != 0;
    if (run->comm->rank != 0) return stops;
    if (is_within_batch) return stops || is_due_to_save(run);
    if (leg->seconds_per_round > 0) set_pace(run, leg->seconds_per_round);
    run->job->take_progress(run->job->context, &run->start.header);
    return !post_progress(run, &ignored) || stops || is_due_to_save(run);
}

/* Collective. */
static struct consensus synchronize(struct simulation *run, bool *ok, double leg_began, struct error *error)
{
    const double now = clock_seconds();
    struct consensus all = {.seconds = now - leg_began};
    all.stop = run->job->stop_request(run->job->context, seconds_needed(run));
    if (run->comm->rank == 0) {
        *ok = *ok && post_progress(run, error);
        all.save = is_due_to_save(run);
    }
    all.failed = !*ok;
    MPI_Allreduce(MPI_IN_PLACE, &all, sizeof all / sizeof(double), MPI_DOUBLE, MPI_MAX, run->comm->mpi);
    if (run->comm->size > 1) run->replicas.waiting_seconds += clock_seconds() - now;
    return all;
}

/* The rounds that each copy can play before something falls due. */
static int64_t rounds_in_reach(const struct run_header *header)
{
    const struct progress *progress = &header->progress;
    if (progress->warmup_rounds < progress->warmup_rounds_wanted) {
        const int64_t stage = warmup_stage_end(progress->warmup_rounds, progress->warmup_rounds_wanted);
        const int64_t end = stage ? stage : progress->warmup_rounds_wanted;
        const bool branches = header->live_copies < progress->copies;
        return (branches ? MIN(end, branch_round(header)) : end) - progress->warmup_rounds;
    }
    const int64_t check = precision_next_check(progress, (double)progress->rounds + 1);
    const int64_t end = header->settings.precision > 0 ? MIN(check, progress->rounds_wanted) : progress->rounds_wanted;
    return (end - progress->rounds) / progress->copies;
}

/* Collective. */
static bool play_leg(struct simulation *run, struct consensus *all, struct error *error)
{
    struct run_header *header = &run->start.header;
    struct progress *progress = &header->progress;
    const int64_t stage = warmup_stage_end(progress->warmup_rounds, progress->warmup_rounds_wanted);
    const int64_t first_round = header->next_round;
    struct leg leg = {&run->pooling,
                      header,
                      rounds_in_reach(header),
                      run->batch,
                      wants_meeting,
                      run,
                      .seconds_per_round = run->pace_rounds > 0 ? run->pace_seconds / run->pace_rounds : 0,
                      .batch_seconds = run->batch_seconds};
    const double began = clock_seconds();
    bool ok = leg_play(&leg, error);
    const int64_t rounds = header->next_round - first_round;
    run->unsaved_rounds += rounds;
    run->batch_seconds = leg.batch_seconds;
    *all = synchronize(run, &ok, began, error);
    if (all->failed > 0 && !comm_agree(run->comm, ok, error)) {
        error_prefix(error, "%s", header->settings.name);
        return false;
    }
    run->batch = leg_next_batch(header, run->batch, rounds, all->seconds);
    run->pace_seconds += all->seconds;
    run->pace_rounds += (double)rounds;
    set_pace(run, run->pace_seconds / run->pace_rounds);
    if (!stage || progress->warmup_rounds < stage) return true;
    run->pace_seconds = run->pace_rounds = 0;
    stage_end(&run->replicas, header);
    return true;
}

/* Collective. Whether the run stops now. */
static bool agree_to_stop(struct simulation *run)
{
    run->outcome.stopped_by = run->job->stop_request(run->job->context, seconds_needed(run));
    MPI_Allreduce(MPI_IN_PLACE, &run->outcome.stopped_by, 1, MPI_INT, MPI_MAX, run->comm->mpi);
    return run->outcome.stopped_by != 0;
}

/* Collective. A stop that writes no new checkpoint must not promise the last one if its directory has gone since. */
static bool checkpoint_stands(struct simulation *run, struct error *error)
{
    watchdog_start(run->output.paths.directory, 0);
    const bool stands = run->comm->rank != 0 || output_check(&run->output, error);
    watchdog_stop();
    return comm_agree(run->comm, stands, error);
}

/* Collective. */
static bool prepare_pooling(struct simulation *run, struct error *error)
{
    return comm_agree(run->comm, pooling_create(&run->pooling, &run->replicas, error), error);
}

/* Collective. */
static bool branch(struct simulation *run, struct error *error)
{
    run->batch = 1;
    run->pace_seconds = run->pace_rounds = 0;
    pooling_destroy(&run->pooling);
    return branch_off(&run->replicas, &run->start.header, (struct interrupt){is_setup_interrupted, run}, error) &&
           prepare_pooling(run, error);
}

/* The first checkpoint is due at once: it shows a disk that is no good, gives readers something to read, and tells how
 * long a save takes. Where the copies make that far longer, there is one on each side of their branching, so that the
 * second can be given up. */
static bool play(struct simulation *run, struct error *error)
{
    const struct run_header *header = &run->start.header;
    const struct observer *observer = run->job->observer;
    if (!prepare_pooling(run, error) || !goal_review(&run->start, &run->pooling, observer, true, error)) return false;
    while (!header->progress.complete) {
        struct consensus all;
        if ((is_due_to_branch(header) && !branch(run, error)) || !play_leg(run, &all, error) ||
            !goal_review(&run->start, &run->pooling, observer, false, error))
            return false;
        if (run->comm->rank == 0) run->job->take_progress(run->job->context, header);
        if (header->progress.complete) break;
        run->outcome.stopped_by = (int)all.stop;
        if (run->outcome.stopped_by) break;
        if (all.save == 0 && !(is_due_to_branch(header) && save_growth(run, header->progress.copies) > MOST_GROWTH))
            continue;
        if (!save(run, error)) return false;
        if (agree_to_stop(run)) return checkpoint_stands(run, error);
    }
    return save(run, error);
}

static void tell_start(const struct simulation *run)
{
    const struct observer *observer = run->job->observer;
    const struct run_header *header = &run->start.header;
    const int rungs = header->settings.temperature_count, ranks = run->comm->size;
    const double done = (double)header->progress.rounds * header->progress.round_sweeps;
    const char *name = header->settings.name, *update = UPDATES[header->settings.update].name;
    NOTE(observer, "%s: %d temperature%s on %d rank%s, update \"%s\"", name, rungs, rungs == 1 ? "" : "s", ranks,
         ranks == 1 ? "" : "s", update);
    if (header->progress.copies > 1) NOTE(observer, "%s: %d copies share the sweeps", name, header->settings.copies);
    if (header->next_round == 0 && header->started_from[0])
        NOTE(observer, "%s: starting from %s", name, header->started_from);
    if (!run->output.has_locks)
        NOTE(observer, "warning: %s has no file locks, so a second job on this run would take it over from this one",
             run->output.paths.directory);
    if (header->settings.tune && !warmup_can_tune(header->progress.warmup_rounds_wanted))
        NOTE(observer, "warning: %s: run.warmup is too short to tune the ladder, in rounds of %g sweeps", name,
             header->progress.round_sweeps);
    if (header->next_round > 0)
        NOTE(observer, "%s: continuing with %.0f of %.0f sweeps done", name, done,
             fmax(done, (double)header->settings.sweeps));
}

bool simulate(const struct comm *comm, const struct run_settings *settings, const struct job_hooks *job,
              struct outcome *outcome, struct error *error)
{
    struct simulation run = {.comm = comm, .job = job, .batch = 1};
    run.start.source = job->source;
    run.start.interrupt = (struct interrupt){is_setup_interrupted, &run};
    run.booked = read_meter(&run);
    bool ok = output_claim(&run.output, comm, settings, (struct interrupt){is_waiting_interrupted, &run}, error) &&
              resume(&run.start, &run.replicas, &run.output, settings, job->observer, error);
    if (ok && comm->rank == 0) tell_start(&run);
    ok = ok && play(&run, error);
    if (!ok && error->status == STATUS_STOPPED) ok = agree_to_stop(&run);
    const bool has_ended = ok && !run.outcome.stopped_by;
    if (has_ended) ok = goal_check_samples(&run.start.header, &run.replicas, job->observer, error);
    if (has_ended && ok && comm->rank == 0)
        NOTE(job->observer, "%s: complete, in %s", settings->name, run.output.paths.result);
    *outcome = run.outcome;
    pooling_destroy(&run.pooling);
    local_replicas_destroy(&run.replicas);
    output_release(&run.output);
    return ok;
}

size_t simulation_memory(const struct run_settings *settings, int rank, int ranks)
{
    const int width = MIN(ranks, run_usable_ranks(settings));
    if (rank >= width) return 0;
    return local_replicas_memory(settings, rank, ranks) +
           pooling_memory(run_copies(settings), settings->temperature_count, rank, width);
}

/* A file is largest once the blocks and the trace are full. */
size_t simulation_saving_memory(const struct run_settings *settings, int ranks)
{
    const int64_t copies = run_copies(settings), rounds = 1023;
    const struct run_header header = {.settings = *settings,
                                      .next_round = rounds,
                                      .live_copies = copies,
                                      .progress = {.copies = copies, .rounds = rounds * copies}};
    return save_plan_memory(&header, ranks);
}
