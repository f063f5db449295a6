#include "store/save_plan.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* A few ranks index at most a few times their own chunks, so they always compress. */
enum { FEW_RANKS = 8, MOST_RANKS_IN_STEP = 256, MOST_CHUNKS_IN_STEP = 50000 };

/* HDF5's own buffers, and its cache of metadata. The copies that it makes to compress an array fit where the sampler's
 * scratch was. */
enum { HDF5_FIXED_BYTES = 8 << 20 };

/* In a collective write: HDF5 1.10's record of a chunk, and the buffer in which MPI-IO gathers data. */
enum { CHUNK_RECORD_BYTES = 368, GATHERING_BYTES = 32 << 20 };

static bool setting_is(const char *word)
{
    const char *setting = getenv("TERRACE_COMPRESS");
    return setting && strcasecmp(setting, word) == 0;
}

struct save_plan save_plan_of(const struct run_header *header, int ranks)
{
    const bool is_cheap =
        ranks <= FEW_RANKS || (ranks <= MOST_RANKS_IN_STEP && layout_chunks(header) <= MOST_CHUNKS_IN_STEP);
    if (ranks == 1 || setting_is("always") || (is_cheap && !setting_is("never")))
        return (struct save_plan){STORED_COMPRESSED, 1};
    return (struct save_plan){STORED_PLAIN, ilogb(ranks)};
}

size_t save_plan_memory(const struct run_header *header, int rank, int ranks)
{
    const struct save_plan plan = save_plan_of(header, ranks);
    const size_t alone = HDF5_FIXED_BYTES + LAYOUT_SLAB_BYTES;
    if (ranks == 1 || rank % plan.ranks_per_writer != 0) return alone;
    const size_t writers = (size_t)((ranks + plan.ranks_per_writer - 1) / plan.ranks_per_writer);
    const size_t of_opening = writers * writers * sizeof(int);
    if (plan.storage == STORED_PLAIN) return alone + of_opening;
    const size_t bytes = layout_bytes(FILE_CHECKPOINT, header);
    return alone + of_opening + layout_chunks(header) * CHUNK_RECORD_BYTES +
           (bytes < GATHERING_BYTES ? bytes : GATHERING_BYTES);
}
