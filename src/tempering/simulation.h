/* One run, from wherever it stands to its end or to a stop. */
#ifndef TERRACE_TEMPERING_SIMULATION_H
#define TERRACE_TEMPERING_SIMULATION_H

#include "base/observer.h"
#include "parallel/comm.h"
#include "store/state.h"

/* What a run hears of the job around it. */
struct job_hooks {
    const struct observer *observer;
    void (*take_progress)(void *context, const struct run_header *header); /* on rank 0, after each batch of rounds */
    /* Asked on every rank within and after each batch of rounds, with the time that one more and a checkpoint may take.
     * Any answer but 0 stops the run, and the greatest is the reason. */
    int (*stop_request)(void *context, double seconds_needed);
    /* Asked often, on any rank, within a long step that costs at most a round to give up. Once it has said yes,
     * stop_request gives the reason. */
    bool (*must_leave)(void *context, bool is_saving);
    void *context;
    const char *source; /* on rank 0: the file that start_from_choose has found for a new run, or NULL */
};

struct outcome {
    int stopped_by; /* the reason, or 0 if the run is complete */
    bool has_saved; /* false only if it left a long step before its first checkpoint */
};

/* Collective over no more than run_usable_ranks ranks. Plays at least one round, if any is left, and saves it, unless
 * the run is large and must leave first. A run that ends without a sample fails. */
MUST_CHECK bool simulate(const struct comm *comm, const struct run_settings *settings, const struct job_hooks *job,
                         struct outcome *outcome, struct error *error);

/* The most bytes that one of `ranks` ranks takes for a run; 0 for a spare rank. */
size_t simulation_memory(const struct run_settings *settings, int rank, int ranks);

/* What the libraries add to that for a checkpoint, on each of that many ranks, of which none is spare. It is slow. */
size_t simulation_saving_memory(const struct run_settings *settings, int ranks);

#endif
