/* No send can wait for ever, even on an MPI that buffers nothing: a rank listens to its parent before it speaks, and
 * to its children as soon as it begins. */
#include "parallel/survey.h"

#include <math.h>

enum { TAG_RISING = 20, TAG_FALLING };

/* NOLINTBEGIN(*MPI-Checker): it wants each request waited for in the function that makes it */
void survey_begin(struct survey *survey, const struct comm *comm)
{
    survey->comm = comm;
    survey->phase = SURVEY_RISING;
    for (int i = 0; i < tree_children(comm->rank, comm->size); i++)
        MPI_Irecv(survey->of_children[i], SURVEY_NUMBERS, MPI_DOUBLE, tree_first_child(comm->rank) + i, TAG_RISING,
                  comm->mpi, &survey->from_children[i]);
}

static bool rise(struct survey *survey, const double own[SURVEY_NUMBERS])
{
    const struct comm *comm = survey->comm;
    const int children = tree_children(comm->rank, comm->size);
    for (int i = 0; i < children; i++)
        if (!comm_is_complete(&survey->from_children[i])) return false;
    double so_far[SURVEY_NUMBERS];
    for (int n = 0; n < SURVEY_NUMBERS; n++) {
        so_far[n] = own[n];
        for (int i = 0; i < children; i++) so_far[n] = fmax(so_far[n], survey->of_children[i][n]);
        survey->greatest[n] = so_far[n];
    }
    survey->from_parent = MPI_REQUEST_NULL;
    if (comm->rank == 0) return true;
    const int parent = tree_parent(comm->rank);
    MPI_Irecv(survey->greatest, SURVEY_NUMBERS, MPI_DOUBLE, parent, TAG_FALLING, comm->mpi, &survey->from_parent);
    MPI_Send(so_far, SURVEY_NUMBERS, MPI_DOUBLE, parent, TAG_RISING, comm->mpi);
    return true;
}
/* NOLINTEND(*MPI-Checker) */

bool survey_advance(struct survey *survey, const double own[SURVEY_NUMBERS])
{
    const struct comm *comm = survey->comm;
    if (survey->phase == SURVEY_RISING && rise(survey, own)) survey->phase = SURVEY_FALLING;
    if (survey->phase == SURVEY_FALLING && comm_is_complete(&survey->from_parent)) {
        for (int i = 0; i < tree_children(comm->rank, comm->size); i++)
            MPI_Send(survey->greatest, SURVEY_NUMBERS, MPI_DOUBLE, tree_first_child(comm->rank) + i, TAG_FALLING,
                     comm->mpi);
        survey->phase = SURVEY_COMPLETE;
    }
    return survey->phase == SURVEY_COMPLETE;
}
