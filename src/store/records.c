#include "store/records.h"

#include <stdlib.h>

#include "store/reader.h"

static bool visit_file(struct reader *reader, const struct result *outline, struct records_visit visit,
                       struct error *error)
{
    const struct run_header *header = &reader->header;
    if (header->id != outline->id || header->settings.temperature_count != outline->rung_count)
        return FAIL(error, "%s has just been replaced by another run", reader->path);
    struct record *record = calloc(1, sizeof *record);
    if (!record) return FAIL(error, "%s: out of memory", reader->path);
    struct records records = {
        header->progress, header->sampler_version, {.record = record}, outline->discard, 0, reader};
    const bool ok = visit.read(visit.context, &records, error);
    free(record);
    return ok;
}

bool records_visit(const struct result *outline, struct records_visit visit, struct error *error)
{
    struct reader reader = {.path = outline->path, .kind = FILE_RESULT};
    while (reader_attempt(&reader, error)) reader.ok = visit_file(&reader, outline, visit, error);
    return reader.ok;
}

/* Every rung of a file has the same blocks, so each read overwrites all that the last one left. */
bool records_read(struct records *records, int rung, struct error *error)
{
    struct rung_data data = {.record = records->rung.record};
    if (!reader_rung(records->reader, rung, PART_LADDER | PART_HISTOGRAMS, &data, error)) return false;
    records->discarded = record_discard(records->rung.record, records->discard);
    records->rung =
        (struct result_rung){data.state.temperature, data.state.sweeps_per_round, data.state.traffic, data.record};
    return true;
}
