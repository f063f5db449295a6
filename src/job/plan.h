/* Shares the ranks of a job out among its runs. Pure arithmetic: no MPI, files or clock.
 *
 * A costly run gets a group of ranks to itself, and the others are queued on single ranks, costliest first, so that all
 * end at about the same time. Groups are no wider than that takes, since a rank works best on many surfaces. */
#ifndef TERRACE_JOB_PLAN_H
#define TERRACE_JOB_PLAN_H

#include "base/error.h"

enum { PLAN_NONE = -1 };

struct plan_run {
    double work; /* the time that one rank would need; 0 leaves the run out */
    int copies, temperatures;
    bool in_lanes; /* whether a surface costs less beside many others */
};

/* Nodes are numbered by any one of their ranks. */
struct machine {
    int ranks;
    int *node_of;   /* [ranks] */
    double *memory; /* [ranks], by node: bytes */
    /* The bytes that one member of a group of `width` ranks takes for a run. */
    double (*bytes)(void *context, int run, int member, int width);
    void *context;
};

/* A rank's place. A group is known by the first run in its queue. */
struct assignment {
    int first_run; /* PLAN_NONE for a spare rank */
    int member;    /* its rank in the group */
};

struct plan {
    struct assignment *assignments; /* [ranks] */
    int *next;                      /* [runs]: the run after this one in its queue, or PLAN_NONE */
    int *width;                     /* [runs]: the ranks of its group; 0 if it is left out, or has to wait for memory */
    int groups, working_ranks;
    /* Scratch for plan_make, which therefore cannot fail: */
    struct entry *entries; /* [runs] */
    double *room;          /* [ranks] */
};

/* It must be freed on failure too. */
MUST_CHECK bool plan_create(struct plan *plan, int runs, int ranks, struct error *error);
void plan_free(struct plan *plan);

/* The costliest run is always in the plan, unless it fits the machine in no way; then there are no groups. A run that
 * is alone gets all the ranks that it can use, and a group that is alone takes its runs in their order. */
void plan_make(struct plan *plan, const struct plan_run *runs, int count, const struct machine *machine);

int plan_usable_ranks(const struct plan_run *run);

/* Of all copies on that many ranks, in rounds of one surface on its own. */
double plan_round_time(const struct plan_run *run, int width);

/* How many times as fast as one rank that many are expected to be. */
double plan_speedup(const struct plan_run *run, int width);

#endif
