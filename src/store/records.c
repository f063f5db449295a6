#include "store/records.h"

#include <stdlib.h>

#include "store/reader.h"

struct records_request {
    const struct result *outline;
    struct records_visit visit;
};

static bool visit_file(void *context, struct reader *reader, struct error *error)
{
    const struct records_request *request = context;
    const struct run_header *header = &reader->header;
    if (header->id != request->outline->id || header->settings.temperature_count != request->outline->rung_count)
        return FAIL(error, "%s has just been replaced by another run", reader->path);
    struct record *record = calloc(1, sizeof *record);
    if (!record) return FAIL(error, "%s: out of memory", reader->path);
    struct records records = {
        header->progress, header->sampler_version, {.record = record}, request->outline->discard, 0, reader};
    const bool ok = request->visit.read(request->visit.context, &records, error);
    free(record);
    return ok;
}

bool records_visit(const struct result *outline, struct records_visit visit, struct error *error)
{
    struct reader reader;
    return reader_read(&reader, outline->path, FILE_RESULT,
                       (struct reader_visit){visit_file, &(struct records_request){outline, visit}}, error);
}

/* Every rung of a file has the same blocks, so each read overwrites all that the last one left. */
bool records_read(struct records *records, int rung, struct error *error)
{
    struct rung_data data = {.record = records->rung.record};
    if (!reader_rung(records->reader, rung, PART_LADDER | PART_HISTOGRAMS, &data, error)) return false;
    records->discarded = record_discard(records->rung.record, records->discard);
    records->rung.temperature = data.state.temperature;
    records->rung.sweeps_per_round = data.state.sweeps_per_round;
    records->rung.traffic = data.state.traffic;
    return true;
}
