/* What is adapted during the warm-up, and when. All of it follows from counts, never from a clock, and is free of MPI.
 *
 * Each stage is twice as long as the one before. The last ends after four fifths of the warm-up, and the rest runs
 * with everything frozen. */
#ifndef TERRACE_TEMPERING_WARMUP_H
#define TERRACE_TEMPERING_WARMUP_H

#include "store/state.h"

/* The count of warm-up rounds at which the stage under way after `done` of them ends; 0 if all stages are over. */
int64_t warmup_stage_end(int64_t done, int64_t wanted);

/* Whether a warm-up of that many rounds has a stage that is long enough to move the ladder. */
bool warmup_can_tune(int64_t wanted);

/* What one rung has seen in a stage. */
struct stage_report {
    double temperature;
    double work; /* per sweep */
    struct stage_sums sums;
};

/* The sweeps per round that give each rung about the work that the median rung has at `round_sweeps`. */
void warmup_even_work(const struct stage_report *reports, int count, double round_sweeps, double *sweeps_per_round);

/* The ladder for the next stage: nearer to equal swap rates, or the same if the stage has shown too little. */
void warmup_tune_ladder(const struct stage_report *reports, int count, double *temperatures);

#endif
