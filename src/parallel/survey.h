/* The greatest of a few numbers over all ranks, found while they go on working.
 *
 * MPI_Iallreduce does the same, but in one step for each doubling of the ranks, and it takes a step only when a rank
 * calls MPI. This goes up and down the tree of tree.h. */
#ifndef TERRACE_PARALLEL_SURVEY_H
#define TERRACE_PARALLEL_SURVEY_H

#include "parallel/comm.h"
#include "parallel/tree.h"

enum { SURVEY_NUMBERS = 4 };

/* It must stay in its place until it is complete. */
struct survey {
    const struct comm *comm;
    enum { SURVEY_RISING, SURVEY_FALLING, SURVEY_COMPLETE } phase;
    double greatest[SURVEY_NUMBERS];
    double of_children[TREE_WIDTH][SURVEY_NUMBERS];
    MPI_Request from_children[TREE_WIDTH], from_parent;
};

/* Collective, with one survey at a time on a communicator. Does not wait. */
void survey_begin(struct survey *survey, const struct comm *comm);

/* Does not wait, and is true once `greatest` holds the answer. A rank's own numbers are those of the call in which it
 * has heard from all its children. */
bool survey_advance(struct survey *survey, const double own[SURVEY_NUMBERS]);

#endif
