#include "store/result.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "store/reader.h"

struct blockage_text progress_blockage(const struct progress *progress)
{
    const struct verdict_row *row = &VERDICTS[progress->blocked_by];
    struct blockage_text out;
    (void)snprintf(out.text, sizeof out.text, "the verdict %s keeps it from run.precision%s: %s; %s", row->name,
                   progress->complete ? "" : ", and it goes on until that lifts or run.sweeps is used up", row->trouble,
                   row->advice);
    return out;
}

static bool fill(struct result *result, struct reader *reader, struct error *error)
{
    result_free(result);
    const struct run_settings *settings = &reader->header.settings;
    *result = (struct result){.path = strdup(reader->path),
                              .settings_text = strdup(reader->settings_text),
                              .id = reader->header.id,
                              .seed = settings->seed,
                              .stage = settings->stage,
                              .model = settings->model,
                              .update = settings->update,
                              .progress = reader->header.progress,
                              .rungs = calloc((size_t)settings->temperature_count, sizeof *result->rungs)};
    if (!result->path || !result->settings_text || !result->rungs)
        return FAIL(error, "%s: out of memory", reader->path);
    result->rung_count = settings->temperature_count;
    for (int rung = 0; rung < result->rung_count; rung++) {
        struct rung_data data = {0};
        if (!reader_rung(reader, rung, PART_LADDER, &data, error)) return false;
        result->rungs[rung] =
            (struct result_rung){data.state.temperature, data.state.sweeps_per_round, data.state.traffic, NULL};
    }
    return true;
}

bool result_read(struct result *result, const char *path, struct error *error)
{
    struct reader reader = {.path = path, .kind = FILE_RESULT};
    struct result found = {0};
    while (reader_attempt(&reader, error)) reader.ok = fill(&found, &reader, error);
    if (!reader.ok) result_free(&found);
    *result = found;
    return reader.ok;
}

void result_free(struct result *result)
{
    for (int rung = 0; rung < result->rung_count; rung++) free(result->rungs[rung].record);
    free(result->rungs);
    free(result->settings_text);
    free(result->path);
    *result = (struct result){0};
}

static bool is_same_run(const struct reader *reader, const struct result *result, struct error *error)
{
    const struct run_settings *settings = &reader->header.settings;
    return (reader->header.id == result->id && settings->model.size == result->model.size &&
            settings->temperature_count == result->rung_count) ||
           FAIL(error, "%s has been replaced by another run", result->path);
}

bool result_read_surface(const struct result *result, int rung, int16_t *heights, int32_t winding[2],
                         struct error *error)
{
    if (rung < 0 || rung >= result->rung_count) return FAIL(error, "%s has no temperature %d", result->path, rung);
    struct reader reader = {.path = result->path, .kind = FILE_RESULT};
    struct rung_data data = {0};
    data.snapshot.heights = heights;
    while (reader_attempt(&reader, error))
        reader.ok = is_same_run(&reader, result, error) && reader_rung(&reader, rung, PART_SURFACE, &data, error);
    memcpy(winding, data.snapshot.winding, sizeof data.snapshot.winding);
    return reader.ok;
}

bool result_has_samples(const struct result *result, bool *has_samples, struct error *error)
{
    struct reader reader = {.path = result->path, .kind = FILE_RESULT};
    while (reader_attempt(&reader, error)) {
        struct rung_data data = {.record = calloc(1, sizeof *data.record)};
        reader.ok = data.record || FAIL(error, "%s: out of memory", reader.path);
        *has_samples = false;
        for (int rung = 0; reader.ok && !*has_samples && rung < reader.header.settings.temperature_count; rung++) {
            reader.ok = reader_rung(&reader, rung, PART_HISTOGRAMS, &data, error);
            *has_samples = reader.ok && record_has_samples(data.record);
        }
        free(data.record);
    }
    return reader.ok;
}

bool result_read_traces(const struct result *result, struct trace *traces, int64_t *rounds, struct error *error)
{
    struct reader reader = {.path = result->path, .kind = FILE_RESULT};
    while (reader_attempt(&reader, error)) {
        reader.ok = is_same_run(&reader, result, error);
        for (int rung = 0; reader.ok && rung < result->rung_count; rung++) {
            trace_init(&traces[rung], rung);
            reader.ok = reader_rung(&reader, rung, PART_TRACE, &(struct rung_data){.trace = &traces[rung]}, error);
        }
    }
    *rounds = reader.header.next_round;
    return reader.ok;
}

bool result_is_name(const char *name)
{
    const size_t length = strlen(name), suffix = strlen(RESULT_SUFFIX);
    return name[0] != '.' && length > suffix && strcmp(name + length - suffix, RESULT_SUFFIX) == 0 &&
           !strstr(name, ".checkpoint.");
}
