#include "store/result.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "store/reader.h"

enum { ATTEMPTS = 5 };

/* On a network file system, a file that is replaced goes stale under its readers. They then start again. */
static ino_t inode_of(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 ? facts.st_ino : 0;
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

static bool fill(struct result *result, struct reader *reader, enum result_parts parts, struct error *error)
{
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
        if (!read_rung(reader, rung, parts, &result->rungs[rung], error)) return false;
    return true;
}

static bool read_once(struct result *result, const char *path, enum result_parts parts, struct error *error)
{
    struct reader reader;
    struct result found = {0};
    const bool ok = reader_open(&reader, path, FILE_RESULT, error) && fill(&found, &reader, parts, error);
    reader_close(&reader);
    if (!ok) result_free(&found);
    *result = found;
    return ok;
}

bool result_read(struct result *result, const char *path, enum result_parts parts, struct error *error)
{
    for (int attempt = 1;; attempt++) {
        const ino_t inode = inode_of(path);
        const bool ok = read_once(result, path, parts, error);
        if (ok || attempt == ATTEMPTS || inode_of(path) == inode) return ok;
    }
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
    const struct run_header *header = &reader->header;
    return (header->id == result->id && header->settings.model.size == result->model.size) ||
           FAIL(error, "%s has been replaced by another run", result->path);
}

bool result_read_surface(const struct result *result, int rung, int16_t *heights, struct error *error)
{
    if (rung < 0 || rung >= result->rung_count) return FAIL(error, "%s has no temperature %d", result->path, rung);
    struct rung_data data = {0};
    data.snapshot.heights = heights;
    for (int attempt = 1;; attempt++) {
        const ino_t inode = inode_of(result->path);
        struct reader reader;
        const bool ok = reader_open(&reader, result->path, FILE_RESULT, error) && is_same_run(&reader, result, error) &&
                        reader_rung(&reader, rung, PART_SURFACE, &data, error);
        reader_close(&reader);
        if (ok || attempt == ATTEMPTS || inode_of(result->path) == inode) return ok;
    }
}
