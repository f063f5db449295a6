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

static bool read_rung(struct reader *reader, int index, enum result_parts parts, struct result_rung *rung,
                      struct error *error)
{
    if (parts == RESULT_WITH_HISTOGRAMS) {
        rung->record = calloc(1, sizeof *rung->record);
        if (!rung->record) return FAIL(error, "%s: out of memory", reader->path);
    }
    struct rung_data data = {.record = rung->record};
    if (!reader_rung(reader, index, rung->record ? PART_LADDER | PART_HISTOGRAMS : PART_LADDER, &data, error))
        return false;
    rung->temperature = data.state.temperature;
    rung->sweeps_per_round = data.state.sweeps_per_round;
    rung->traffic = data.state.traffic;
    return true;
}

struct result_request {
    struct result *result;
    enum result_parts parts;
};

static bool fill(void *context, struct reader *reader, struct error *error)
{
    const struct result_request *request = context;
    struct result *result = request->result;
    result_free(result);
    const struct run_settings *settings = &reader->header.settings;
    *result = (struct result){.path = strdup(reader->path),
                              .settings_text = strdup(reader->settings_text),
                              .id = reader->header.id,
                              .seed = settings->seed,
                              .model = settings->model,
                              .update = settings->update,
                              .progress = reader->header.progress,
                              .rungs = calloc((size_t)settings->temperature_count, sizeof *result->rungs)};
    if (!result->path || !result->settings_text || !result->rungs)
        return FAIL(error, "%s: out of memory", reader->path);
    result->rung_count = settings->temperature_count;
    for (int rung = 0; rung < result->rung_count; rung++)
        if (!read_rung(reader, rung, request->parts, &result->rungs[rung], error)) return false;
    return true;
}

bool result_read(struct result *result, const char *path, enum result_parts parts, struct error *error)
{
    struct reader reader;
    struct result found = {0};
    const bool ok = reader_read(&reader, path, FILE_RESULT,
                                (struct reader_visit){fill, &(struct result_request){&found, parts}}, error);
    if (!ok) result_free(&found);
    *result = found;
    return ok;
}

void result_free(struct result *result)
{
    for (int rung = 0; rung < result->rung_count; rung++) free(result->rungs[rung].record);
    free(result->rungs);
    free(result->settings_text);
    free(result->path);
    *result = (struct result){0};
}

struct surface_request {
    const struct result *result;
    int rung;
    struct rung_data data;
};

static bool is_same_run(const struct reader *reader, const struct result *result, struct error *error)
{
    const struct run_settings *settings = &reader->header.settings;
    return (reader->header.id == result->id && settings->model.size == result->model.size &&
            settings->temperature_count == result->rung_count) ||
           FAIL(error, "%s has been replaced by another run", result->path);
}

static bool read_surface(void *context, struct reader *reader, struct error *error)
{
    struct surface_request *request = context;
    return is_same_run(reader, request->result, error) &&
           reader_rung(reader, request->rung, PART_SURFACE, &request->data, error);
}

bool result_read_surface(const struct result *result, int rung, int16_t *heights, struct error *error)
{
    if (rung < 0 || rung >= result->rung_count) return FAIL(error, "%s has no temperature %d", result->path, rung);
    struct reader reader;
    struct surface_request request = {.result = result, .rung = rung};
    request.data.snapshot.heights = heights;
    return reader_read(&reader, result->path, FILE_RESULT, (struct reader_visit){read_surface, &request}, error);
}

static bool find_sample(void *context, struct reader *reader, struct error *error)
{
    bool *found = context;
    struct rung_data data = {.record = calloc(1, sizeof *data.record)};
    bool ok = data.record || FAIL(error, "%s: out of memory", reader->path);
    *found = false;
    for (int rung = 0; ok && !*found && rung < reader->header.settings.temperature_count; rung++) {
        ok = reader_rung(reader, rung, PART_HISTOGRAMS, &data, error);
        *found = ok && record_has_samples(data.record);
    }
    free(data.record);
    return ok;
}

bool result_has_samples(const struct result *result, bool *has_samples, struct error *error)
{
    struct reader reader;
    return reader_read(&reader, result->path, FILE_RESULT, (struct reader_visit){find_sample, has_samples}, error);
}

struct traces_request {
    const struct result *result;
    struct trace *traces;
};

static bool read_traces(void *context, struct reader *reader, struct error *error)
{
    const struct traces_request *request = context;
    bool ok = is_same_run(reader, request->result, error);
    for (int rung = 0; ok && rung < request->result->rung_count; rung++) {
        trace_init(&request->traces[rung], rung);
        ok = reader_rung(reader, rung, PART_TRACE, &(struct rung_data){.trace = &request->traces[rung]}, error);
    }
    return ok;
}

bool result_read_traces(const struct result *result, struct trace *traces, int64_t *rounds, struct error *error)
{
    struct reader reader;
    const bool ok = reader_read(&reader, result->path, FILE_RESULT,
                                (struct reader_visit){read_traces, &(struct traces_request){result, traces}}, error);
    *rounds = reader.header.next_round;
    return ok;
}

bool result_is_name(const char *name)
{
    const size_t length = strlen(name), suffix = strlen(RESULT_SUFFIX);
    return name[0] != '.' && length > suffix && strcmp(name + length - suffix, RESULT_SUFFIX) == 0 &&
           !strstr(name, ".checkpoint.");
}
