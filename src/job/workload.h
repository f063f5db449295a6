/* The runs of a scan, with how far each is and how much work it has left. Rank 0 alone keeps this.
 *
 * The work of a run is first guessed from its settings. Once it has run, its measured pace counts instead, and the
 * guesses for the others are scaled by how far off the measured ones were. */
#ifndef TERRACE_JOB_WORKLOAD_H
#define TERRACE_JOB_WORKLOAD_H

#include "base/interrupt.h"
#include "job/plan.h"
#include "settings/settings.h"

enum task_state { TASK_WAITING, TASK_RUNNING, TASK_COMPLETE, TASK_FAILED };

struct task {
    enum task_state state;
    enum update update;  /* as the run began with it, whatever "auto" picks today */
    double guess;        /* seconds of one rank for the whole run */
    double share_left;   /* of that */
    double slowness;     /* the measured time over the guessed one; 0 until known */
    bool is_blocked;     /* by a verdict, so that it may end at any time before its share is done */
    int saving_width;    /* the width that was last asked about, */
    size_t saving_bytes; /* and its simulation_saving_memory */
    char *source;        /* the file that run.start leads to, if the run has not begun; or NULL */
};

struct workload {
    const struct settings *settings;
    int first, count; /* run i here is run first + i of the settings */
    struct task *tasks;
    struct plan_run *runs;
    struct run_settings cached; /* see workload_settings */
    int cached_run;
};

/* Reads how far the runs are, and refuses settings that contradict their files or start from a run that cannot serve.
 * It must be freed on failure too. */
MUST_CHECK bool workload_read(struct workload *workload, const struct settings *settings, int first, int end,
                              struct interrupt interrupt, struct error *error);
void workload_free(struct workload *workload);

/* With the count of copies in place of "auto". They hold until the next call. */
const struct run_settings *workload_settings(struct workload *workload, int run);

/* The `bytes` of a struct machine, whose context is the workload. */
double workload_bytes(void *workload, int run, int member, int width);

int workload_count(const struct workload *workload, enum task_state state);

/* Takes in the progress of a run on `width` ranks. */
void workload_measure(struct workload *workload, int run, int width, double share_left, double seconds_left);

/* Sets the work of each run, to 0 if it is complete or has failed, and returns their sum. */
double workload_estimate(struct workload *workload);

#endif
