/* How the ranks of a run write its checkpoint, and what memory the libraries take for that. Nothing is collective.
 *
 * To write compressed chunks together, each rank indexes the chunks of all, and rank 0 hears from everyone. Where that
 * would cost much, the checkpoint is plain instead. Few ranks then write it, each for itself and some that follow it,
 * since Open MPI takes memory in the square of the ranks that open a file. */
#ifndef TERRACE_STORE_SAVE_PLAN_H
#define TERRACE_STORE_SAVE_PLAN_H

#include "store/layout.h"

struct save_plan {
    enum storage storage;
    int ranks_per_writer;
};

struct save_plan save_plan_of(const struct run_header *header, int ranks);

/* The most bytes that HDF5 and MPI-IO take on a rank, with the slab that is on its way. */
size_t save_plan_memory(const struct run_header *header, int ranks);

#endif
