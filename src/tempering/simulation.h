/* One run, from wherever it stands to its end or to a stop. */
#ifndef TERRACE_TEMPERING_SIMULATION_H
#define TERRACE_TEMPERING_SIMULATION_H

#include "parallel/comm.h"
#include "tempering/observer.h"

/* What a run hears of the job around it. */
struct job {
    const struct observer *observer;
    /* Asked on every rank after each batch of rounds, with the time that one more and a checkpoint may take. Any answer
     * but 0 stops the run, and the greatest is the reason. */
    int (*stop_request)(void *context, double seconds_needed);
    void *context;
};

/* Collective over no more than run_usable_ranks ranks. Plays at least one round, if any is left. After a request to
 * stop it writes a checkpoint and sets *stopped_by to the reason, which is 0 if the run is complete. */
MUST_CHECK bool simulate(const struct comm *comm, const struct run_settings *settings, const struct job *job,
                         int *stopped_by, struct error *error);

#endif
