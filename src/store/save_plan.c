#include "store/save_plan.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* A few ranks index at most a few times their own chunks, so they always compress. */
enum { FEW_RANKS = 8, MOST_RANKS_IN_STEP = 256, MOST_CHUNKS_IN_STEP = 50000 };

/* HDF5's own buffers, and its cache of metadata. The copies that it makes to compress an array fit where the sampler's
 * scratch was. */
enum { HDF5_FIXED_BYTES = 8 << 20 };

/* HDF5 1.10's record of a chunk in a collective write. Later versions take less. */
enum { CHUNK_RECORD_BYTES = 368 };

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

/* In a collective write, MPI-IO gathers the slabs once more on some of the ranks. */
size_t save_plan_memory(const struct run_header *header, int ranks)
{
    const struct save_plan plan = save_plan_of(header, ranks);
    const size_t alone = HDF5_FIXED_BYTES + LAYOUT_SLAB_BYTES;
    if (ranks == 1) return alone;
    const size_t writers = (size_t)((ranks + plan.ranks_per_writer - 1) / plan.ranks_per_writer);
    const size_t of_opening = writers * writers * sizeof(int);
    if (plan.storage == STORED_PLAIN) return alone + of_opening;
    return alone + of_opening + layout_chunks(header) * CHUNK_RECORD_BYTES + LAYOUT_SLAB_BYTES;
}
