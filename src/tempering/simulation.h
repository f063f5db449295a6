/* One run, from wherever it stands to its end or to a stop. */
#ifndef TERRACE_TEMPERING_SIMULATION_H
#define TERRACE_TEMPERING_SIMULATION_H

#include "job/idle_ranks.h"
#include "tempering/observer.h"

/* What a run hears of the job around it. It matters on rank 0 only. */
struct job {
    const struct observer *observer;
    struct idle_ranks *idle;
    double deadline; /* on stop_clock */
};

/* Collective over a team with no more ranks than temperatures. Plays at least one round, if any is left. After a
 * request to stop it writes a checkpoint and fails with STATUS_STOPPED. */
MUST_CHECK bool simulate(const struct comm *comm, const struct run_settings *settings, const struct job *job,
                         struct error *error);

#endif
