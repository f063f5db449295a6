#include "tempering/inspection.h"

#include "settings/keys.h"
#include "store/watchdog.h"

static bool can_continue(struct reader *reader, const struct run_settings *settings, struct error *error)
{
    struct run_settings now = *settings;
    run_keep_start(&now, &reader->header.settings);
    if (run_settings_can_continue(&reader->header.settings, &now, error)) return true;
    reader->condition = FILE_UNSUITABLE;
    error_prefix(error, "%s", reader->path);
    return false;
}

static void examine(struct inspection *found, const struct run_paths *paths, enum place_name place,
                    const struct run_settings *settings)
{
    struct reader reader = {.path = run_path(paths, place),
                            .kind = place == PLACE_RESULT ? FILE_RESULT : FILE_CHECKPOINT};
    *found = (struct inspection){0};
    watchdog_start(reader.path, 0);
    while (reader_attempt(&reader, &found->error)) reader.ok = can_continue(&reader, settings, &found->error);
    watchdog_stop();
    found->condition = reader.condition;
    if (reader.ok) found->header = reader.header;
}

bool inspect_settings(struct run_settings *settings, bool *has_begun, double *sweeps_done, struct error *error)
{
    struct run_paths paths;
    struct inspection found;
    const struct progress *progress = &found.header.progress;
    run_paths_init(&paths, settings);
    examine(&found, &paths, PLACE_RESULT, settings);
    *sweeps_done = (double)(progress->warmup_rounds + progress->rounds) * progress->round_sweeps;
    for (enum place_name place = PLACE_CHECKPOINT; place <= PLACE_PREVIOUS; place++)
        if (found.condition == FILE_MISSING || found.condition == FILE_DAMAGED)
            examine(&found, &paths, place, settings);
    if (found.condition == FILE_UNSUITABLE && found.error.status == STATUS_USAGE) {
        *error = found.error;
        return false;
    }
    settings->copies = found.condition == FILE_GOOD ? (int)progress->copies : run_copies(settings);
    if (found.condition == FILE_GOOD) settings->update = found.header.settings.update;
    *has_begun = found.condition != FILE_MISSING;
    return true;
}

/* A result file that is read through. */
struct audit {
    struct interrupt interrupt;
    bool has_samples;
};

static bool look_for_samples(void *context, unsigned parts, int index, struct rung_data *data, struct error *error)
{
    (void)parts, (void)index;
    struct audit *audit = context;
    audit->has_samples = audit->has_samples || record_has_samples(data->record);
    return interrupt_check(audit->interrupt, error);
}

bool inspect_is_done(const struct run_settings *settings, struct interrupt interrupt)
{
    struct run_paths paths;
    struct reader reader = {.path = paths.result, .kind = FILE_RESULT};
    struct audit audit = {.interrupt = interrupt};
    struct error ignored; /* resume comes upon it again, and deals with it */
    run_paths_init(&paths, settings);
    watchdog_start(paths.result, 0);
    while (reader_attempt(&reader, &ignored)) {
        struct rung_data data = {0};
        struct section sections[MOST_SECTIONS + 1];
        layout_sections(FILE_RESULT, &reader.header, sections);
        watchdog_start(reader.path, layout_bytes(FILE_RESULT, &reader.header));
        reader.ok = can_continue(&reader, settings, &ignored) &&
                    progress_is_enough(&reader.header.progress, &reader.header.settings, settings) &&
                    rung_data_create(&data, &reader.header.settings, &ignored) &&
                    reader_range(&reader, sections->parts, 0, sections->count, &data,
                                 (struct rung_handler){look_for_samples, &audit}, &ignored);
        rung_data_free(&data);
    }
    watchdog_stop();
    return reader.ok && audit.has_samples;
}

bool inspection_stand_back(const struct inspection *inspection, struct error *error)
{
    *error = inspection->error;
    if (error->status != STATUS_FAILED) return false;
    if (inspection->condition == FILE_UNREADABLE)
        return FAIL(error, "%s. No file was changed", inspection->error.message);
    return FAIL(error, "%s; it is left as it is. Move it away, or choose another output", inspection->error.message);
}

bool inspect_files(struct inspection found[PLACE_COUNT], const struct run_paths *paths,
                   const struct run_settings *settings, struct error *error)
{
    for (enum place_name place = 0; place < PLACE_COUNT; place++) {
        examine(&found[place], paths, place, settings);
        const enum condition condition = found[place].condition;
        if (condition == FILE_UNSUITABLE || condition == FILE_UNREADABLE ||
            (condition == FILE_NOT_HDF5 && place == PLACE_RESULT))
            return inspection_stand_back(&found[place], error);
    }
    const struct inspection *result = &found[PLACE_RESULT], *checkpoint = &found[PLACE_CHECKPOINT];
    const struct inspection *newest = checkpoint->condition == FILE_GOOD ? checkpoint : &found[PLACE_PREVIOUS];
    if (result->condition == FILE_GOOD && newest->condition == FILE_GOOD &&
        result->header.progress.copies != newest->header.progress.copies)
        return FAIL(error, "%s has other copies than its checkpoint, and is not replaced. Move it away", paths->result);
    if (result->condition != FILE_MISSING && checkpoint->condition == FILE_MISSING && newest->condition == FILE_MISSING)
        return FAIL(error,
                    "%s cannot be continued without its checkpoint %s, and is not replaced. Move it away, or choose "
                    "another output",
                    paths->result, paths->checkpoint);
    return true;
}
