/* A job's hold on the files of one run, and the only code that changes what their names lead to.
 *
 * No file in place is ever written to. A draft gets a name that was never used before, so no cache on any node can
 * take it for an older file, and it replaces the file in place by a rename within a directory that was opened when the
 * lock was taken. Links are followed, so they stay links. */
#ifndef TERRACE_STORE_OUTPUT_H
#define TERRACE_STORE_OUTPUT_H

#include "parallel/comm.h"
#include "store/layout.h"
#include "store/lock.h"

/* Where one of the files is, behind any link. */
struct place {
    char path[PATH_SIZE], directory_path[PATH_SIZE];
    int directory; /* open, or -1 */
};

struct output {
    const struct comm *comm;
    struct run_paths paths;
    bool has_locks, suits_mpi_io;
    /* On rank 0 only: */
    bool has_checkpoint; /* a good one, which the next pushes back to be the previous one */
    struct lock lock;
    struct place places[PLACE_COUNT];
};

/* Collective. Makes the directory, takes the lock, removes the drafts of killed jobs, and checks that every rank sees
 * the same directory. It must be released on failure too. */
MUST_CHECK bool output_claim(struct output *output, const struct comm *comm, const struct run_settings *settings,
                             struct interrupt interrupt, struct error *error);
void output_release(struct output *output);

/* Collective. Makes an empty draft that every rank can see, on a disk with room for that many bytes. */
MUST_CHECK bool output_begin_draft(struct output *output, enum file_kind kind, size_t bytes, char draft[PATH_SIZE],
                                   struct error *error);

/* Whether this rank sees a file that rank 0 has just made. If not, the error names its node. */
MUST_CHECK bool output_can_see(const struct comm *comm, const char *draft, struct error *error);

/* ---- On rank 0 ---- */

/* Fails if a directory has been moved or removed, or another job has taken the run. */
MUST_CHECK bool output_check(const struct output *output, struct error *error);

/* Puts a finished draft in place, with the mode and group of the file that it replaces. */
MUST_CHECK bool output_publish(struct output *output, enum file_kind kind, const char *draft, struct error *error);
void output_discard_draft(const struct output *output, enum file_kind kind, const char *draft);

/* Keeps a damaged file under the first free one of PATH.damaged.1, PATH.damaged.2 and so on. */
MUST_CHECK bool output_set_aside(const struct output *output, enum place_name place, char kept[PATH_SIZE],
                                 struct error *error);

#endif
