/* Writing a run's two files. Each is written under a draft name, synced, read back and compared, and only then renamed,
 * so whatever happens the files in place are whole. */
#ifndef TERRACE_STORE_SAVE_H
#define TERRACE_STORE_SAVE_H

#include "store/output.h"

/* Collective, with the same header on all ranks. Rank 0 gathers and writes a result. A checkpoint goes through
 * parallel HDF5, as save_plan.h says, where the file system allows that. After an interrupt, as after a failure,
 * the draft stays open until the program ends. */
MUST_CHECK bool save_file(struct output *output, enum file_kind kind, const struct run_header *header,
                          struct rung_handler source, struct interrupt interrupt, struct error *error);

#endif
