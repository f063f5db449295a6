/* Where a run starts: from nothing, from its checkpoint, or from the one before. No file is ever deleted here. */
#ifndef TERRACE_TEMPERING_RESUME_H
#define TERRACE_TEMPERING_RESUME_H

#include "base/observer.h"
#include "store/output.h"
#include "tempering/local_replicas.h"

struct start {
    /* From the caller: */
    const char *source;         /* on rank 0: the file that start_from_choose has found for a new run, or NULL */
    struct interrupt interrupt; /* is asked when `header` has the run's size */
    /* From resume: */
    struct run_header header;
    int64_t result_rounds; /* in the result file, which may be ahead of the only good checkpoint */
    int64_t most_rounds;   /* that run.sweeps allows */
};

/* Collective. The replicas must be destroyed on failure too. */
MUST_CHECK bool resume(struct start *start, struct local_replicas *replicas, struct output *output,
                       const struct run_settings *settings, const struct observer *observer, struct error *error);

#endif
