/* Writing a run's two files. Each is written under a draft name, synced, read back and compared, and only then renamed,
 * so whatever happens the files in place are whole. Both calls are collective, and need the same header on all ranks.
 */
#ifndef TERRACE_STORE_SAVE_H
#define TERRACE_STORE_SAVE_H

#include "store/state.h"
#include "store/team.h"

/* Every rank writes its own rungs, through parallel HDF5. The checkpoint that was in place becomes the previous one. */
MUST_CHECK bool save_checkpoint(const struct team *team, const struct run_header *header, struct rung_port source,
                                struct error *error);

/* Rank 0 gathers the rungs and writes them. */
MUST_CHECK bool save_result(const struct team *team, const struct run_header *header, struct rung_port source,
                            struct error *error);

#endif
