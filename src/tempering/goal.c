#include "tempering/goal.h"

#include <math.h>

#include "tempering/precision.h"

static void warn_of_imprecision(const struct run_settings *settings, struct precision_state state,
                                const struct observer *observer)
{
    NOTE(observer, "warning: %s: run.sweeps is used up short of run.precision = %g: the relative error of %s is %.2g%s",
         settings->name, settings->precision, settings->precision_of, state.relative_error,
         state.verdict == VERDICT_OK ? "" : ", and not every verdict is ok");
}

/* Nothing tells when a verdict will lift, so a run that one blocks wants all the rounds that it may have. */
static void estimate_end(struct start *start, struct precision_state state)
{
    struct progress *progress = &start->header.progress;
    const double rounds = (double)progress->rounds;
    const double excess = state.relative_error / start->header.settings.precision;
    const int64_t check = precision_next_check(progress, fmax(rounds * (excess * excess), rounds + 1));
    progress->blocked_by = excess <= 1 || isinf(excess) ? state.verdict : VERDICT_OK;
    progress->rounds_wanted =
        progress->blocked_by == VERDICT_OK && check < start->most_rounds ? check : start->most_rounds;
}

bool goal_review(struct start *start, struct pooling *pooling, const struct observer *observer, bool is_first,
                 struct error *error)
{
    const struct run_settings *settings = &start->header.settings;
    struct progress *progress = &start->header.progress;
    progress->precision_reached = INFINITY;
    progress->complete = progress_is_complete(progress);
    const bool at_check = progress->rounds == precision_next_check(progress, (double)progress->rounds);
    const bool at_most = progress->rounds == start->most_rounds;
    if (settings->precision == 0 || !(at_check || at_most || (is_first && progress->rounds > 0))) return true;
    struct precision_state state;
    if (!precision_judge(pooling, &start->header, &state, error)) return false;
    if (progress->rounds < start->result_rounds || (!at_most && progress->rounds < precision_next_check(progress, 1)))
        return true;

    const enum verdict before = progress->blocked_by;
    const bool all_ok = state.verdict == VERDICT_OK;
    const bool reached = (at_check || at_most) && all_ok && state.relative_error <= settings->precision;
    estimate_end(start, state);
    if (reached) progress->rounds_wanted = progress->rounds;
    if (at_check && all_ok) progress->precision_reached = state.relative_error;
    progress->complete = progress_is_complete(progress);
    if (pooling->replicas->comm->rank != 0) return true;
    if (at_most && !reached) warn_of_imprecision(settings, state, observer);
    if (progress->blocked_by != VERDICT_OK && (progress->blocked_by != before || at_most))
        NOTE(observer, "%s: %s", settings->name, progress_blockage(progress).text);
    return true;
}

bool goal_check_samples(const struct run_header *header, const struct local_replicas *replicas,
                        const struct observer *observer, struct error *error)
{
    const struct run_settings *settings = &header->settings;
    int empty = 0;
    for (int i = 0; i < local_replicas_records(replicas); i++) empty += !rung_has_samples(&replicas->rungs[i]);
    MPI_Allreduce(MPI_IN_PLACE, &empty, 1, MPI_INT, MPI_SUM, replicas->comm->mpi);
    if (empty == settings->temperature_count) return FAIL(error, "%s: " NO_SAMPLES_TEXT, settings->name);
    if (empty > 0 && replicas->comm->rank == 0)
        NOTE(observer, "warning: %s: there are no samples at %d of the %d temperatures", settings->name, empty,
             settings->temperature_count);
    return true;
}
