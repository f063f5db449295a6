#include "tempering/resume.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "settings/copies.h"
#include "settings/keys.h"
#include "store/reader.h"
#include "store/watchdog.h"
#include "tempering/branch.h"
#include "tempering/precision.h"
#include "tempering/start_from.h"

/* What rank 0 has found out about one of the run's files. */
struct inspection {
    enum condition condition;
    struct error error;
    int64_t rounds, next_round, copies, live_copies;
    enum update update;
    char start[SETTINGS_MAX_PATH]; /* run.start, as the run began with it */
};

struct inspections {
    struct inspection result, checkpoint, previous;
};

static double round_sweeps_of(const struct run_settings *settings)
{
    return sampler_round_sweeps(&settings->model, settings->update, settings->swap_every);
}

static bool has_our_sampler(const struct run_header *header)
{
    return header->sampler_version == UPDATES[header->settings.update].version;
}

static bool can_continue(void *settings, struct reader *reader, struct error *error)
{
    struct run_settings now = *(const struct run_settings *)settings;
    run_keep_start(&now, &reader->header.settings);
    if (run_settings_can_continue(&reader->header.settings, &now, error)) return true;
    reader->condition = FILE_UNSUITABLE;
    error_prefix(error, "%s", reader->path);
    return false;
}

static void examine(struct inspection *inspection, const char *path, enum file_kind kind,
                    const struct run_settings *settings)
{
    struct reader reader;
    *inspection = (struct inspection){0};
    watchdog_start(path, 0);
    if (reader_read(&reader, path, kind, (struct reader_visit){can_continue, (void *)settings}, &inspection->error)) {
        inspection->rounds = reader.header.progress.rounds;
        inspection->next_round = reader.header.next_round;
        inspection->copies = reader.header.progress.copies;
        inspection->live_copies = reader.header.live_copies;
        inspection->update = reader.header.settings.update;
        memcpy(inspection->start, reader.header.settings.start, sizeof inspection->start);
    }
    watchdog_stop();
    inspection->condition = reader.condition;
}

bool resume_check_settings(struct run_settings *settings, bool *has_begun, struct error *error)
{
    struct run_paths paths;
    struct inspection found;
    run_paths_init(&paths, settings);
    examine(&found, paths.result, FILE_RESULT, settings);
    if (found.condition == FILE_MISSING || found.condition == FILE_DAMAGED)
        examine(&found, paths.checkpoint, FILE_CHECKPOINT, settings);
    if (found.condition == FILE_MISSING || found.condition == FILE_DAMAGED)
        examine(&found, paths.previous, FILE_CHECKPOINT, settings);
    if (found.condition == FILE_UNSUITABLE && found.error.status == STATUS_USAGE) {
        *error = found.error;
        return false;
    }
    settings->copies = found.condition == FILE_GOOD ? (int)found.copies : run_copies(settings);
    if (found.condition == FILE_GOOD) settings->update = found.update;
    *has_begun = found.condition != FILE_MISSING;
    return true;
}

/* A result file that is read through. */
struct audit {
    const struct run_settings *settings;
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

static bool is_whole_and_done(void *context, struct reader *reader, struct error *error)
{
    const struct audit *audit = context;
    const struct rung_handler handler = {look_for_samples, context};
    struct rung_data data = {0};
    struct section sections[MOST_SECTIONS];
    (void)layout_sections(FILE_RESULT, &reader->header, sections);
    watchdog_start(reader->path, layout_bytes(FILE_RESULT, &reader->header));
    const bool done = can_continue((void *)audit->settings, reader, error) &&
                      progress_is_enough(&reader->header.progress, &reader->header.settings, audit->settings) &&
                      rung_data_create(&data, &reader->header.settings, error) &&
                      reader_range(reader, sections->parts, 0, sections->count, &data, handler, error);
    rung_data_free(&data);
    return done;
}

bool resume_is_needless(const struct run_settings *settings, struct interrupt interrupt)
{
    struct run_paths paths;
    struct reader reader;
    struct audit audit = {.settings = settings, .interrupt = interrupt};
    struct error ignored; /* resume comes upon it again, and deals with it */
    run_paths_init(&paths, settings);
    watchdog_start(paths.result, 0);
    const bool done =
        reader_read(&reader, paths.result, FILE_RESULT, (struct reader_visit){is_whole_and_done, &audit}, &ignored);
    watchdog_stop();
    return done && audit.has_samples;
}

static bool is_broken(const struct inspection *inspection)
{
    return inspection->condition == FILE_DAMAGED || inspection->condition == FILE_NOT_HDF5;
}

/* Whole for all that can be told, but of no use now. */
static bool is_in_the_way(const struct inspection *inspection)
{
    return inspection->condition == FILE_UNSUITABLE || inspection->condition == FILE_UNREADABLE;
}

static bool stand_back(const struct inspection *inspection, struct error *error)
{
    *error = inspection->error;
    if (error->status != STATUS_FAILED) return false;
    if (inspection->condition == FILE_UNREADABLE)
        return FAIL(error, "%s. No file was changed", inspection->error.message);
    return FAIL(error, "%s; it is left as it is. Move it away, or choose another output", inspection->error.message);
}

static bool survey(struct inspections *found, const struct run_paths *paths, const struct run_settings *settings,
                   struct error *error)
{
    examine(&found->result, paths->result, FILE_RESULT, settings);
    examine(&found->checkpoint, paths->checkpoint, FILE_CHECKPOINT, settings);
    examine(&found->previous, paths->previous, FILE_CHECKPOINT, settings);
    if (is_in_the_way(&found->result) || found->result.condition == FILE_NOT_HDF5)
        return stand_back(&found->result, error);
    if (is_in_the_way(&found->checkpoint)) return stand_back(&found->checkpoint, error);
    if (is_in_the_way(&found->previous)) return stand_back(&found->previous, error);
    const struct inspection *newest = found->checkpoint.condition == FILE_GOOD ? &found->checkpoint : &found->previous;
    if (found->result.condition == FILE_GOOD && newest->condition == FILE_GOOD &&
        found->result.copies != newest->copies)
        return FAIL(error, "%s has other copies than its checkpoint, and is not replaced. Move it away", paths->result);
    if (found->result.condition != FILE_MISSING && found->checkpoint.condition == FILE_MISSING &&
        found->previous.condition == FILE_MISSING)
        return FAIL(error,
                    "%s cannot be continued without its checkpoint %s, and is not replaced. Move it away, or choose "
                    "another output",
                    paths->result, paths->checkpoint);
    return true;
}

/* One rank's part in loading a checkpoint. */
struct loading {
    const struct run_header *header;
    int64_t next_round; /* in the file as rank 0 sees it */
    struct local_replicas *replicas;
    struct interrupt interrupt;
    struct reader *reader;
    struct rung_data data;
};

static bool restore(void *context, unsigned parts, int index, struct rung_data *data, struct error *error)
{
    const struct loading *loading = context;
    return interrupt_check(loading->interrupt, error) &&
           (local_replicas_restore(loading->replicas, parts, index, data, error) ||
            reader_damaged(loading->reader, error));
}

static bool read_part(struct loading *loading, unsigned parts, int first, int count, struct error *error)
{
    return reader_range(loading->reader, parts, first, first + count, &loading->data,
                        (struct rung_handler){restore, loading}, error);
}

/* The rungs of this rank's copies, which may begin in the middle of the ladder, and then their surfaces. */
static bool read_copies(struct loading *loading, unsigned parts, struct error *error)
{
    const struct local_replicas *replicas = loading->replicas;
    const int rungs = replicas->temperature_count, place = replicas->first % rungs;
    const int count = replicas->count < rungs ? replicas->count : rungs;
    const int wrapped = place + count > rungs ? place + count - rungs : 0;
    return read_part(loading, PART_LADDER, place, count - wrapped, error) &&
           read_part(loading, PART_LADDER, 0, wrapped, error) &&
           read_part(loading, parts, replicas->first, replicas->count, error);
}

static bool read_rungs(void *context, struct reader *reader, struct error *error)
{
    struct loading *loading = context;
    const struct local_replicas *replicas = loading->replicas;
    const struct run_header *found = &reader->header, *wanted = loading->header;
    if (found->id != wanted->id || found->next_round != loading->next_round ||
        found->live_copies != wanted->live_copies || found->progress.copies != wanted->progress.copies) {
        reader->condition = FILE_UNREADABLE;
        return FAIL(error, "%s is another checkpoint than rank 0 has found; is a cache stale?", reader->path);
    }
    if (replicas->comm->rank == 0) watchdog_start(reader->path, layout_bytes(FILE_CHECKPOINT, found));
    loading->reader = reader;
    const bool same = has_our_sampler(found);
    return read_part(loading, same ? PARTS_OF_CHECKPOINT : PARTS_OF_RESULT, replicas->first,
                     local_replicas_records(replicas), error) &&
           (found->progress.copies == 1 || read_copies(loading, same ? PARTS_OF_COPIES : PART_COPY, error)) &&
           read_part(loading, PART_CANDIDATES, replicas->first, local_replicas_holders(replicas), error);
}

/* Collective. A file is damaged only if the ranks that say so can read its bytes, and find the same as rank 0. */
static bool confirm_damage(const struct comm *comm, const char *path, bool suspects, struct error *error)
{
    uint64_t ours = 0;
    bool ok = !(suspects || comm->rank == 0) || disk_read_through(path, -1, &ours, error);
    if (!comm_agree(comm, ok || comm_name_node(comm, error), error)) return false;
    uint64_t theirs = ours;
    comm_broadcast(comm, &theirs, sizeof theirs);
    ok = !suspects || ours == theirs || FAIL(error, "%s does not read as on rank 0; is a cache stale?", path);
    return comm_agree(comm, ok || comm_name_node(comm, error), error);
}

/* Collective. If the file turns out to be damaged, the finding says so; false is for other failures. */
static bool read_checkpoint(struct inspection *inspection, const char *path, struct run_header *header,
                            struct loading *loading, struct error *error)
{
    const struct comm *comm = loading->replicas->comm;
    struct reader reader;
    const bool whole = reader_read(&reader, path, FILE_CHECKPOINT, (struct reader_visit){read_rungs, loading}, error);
    inspection->condition = reader.condition;
    if (!whole) inspection->error = *error;
    const bool seen = whole || is_broken(inspection) || stand_back(inspection, error) || comm_name_node(comm, error);
    if (!comm_agree(comm, seen, error)) return false;
    if (!comm_agree(comm, whole, &inspection->error)) {
        inspection->condition = FILE_DAMAGED;
        return confirm_damage(comm, path, !whole, error);
    }
    reader.header.settings = header->settings;
    *header = reader.header;
    return true;
}

static bool load(struct inspection *inspection, const char *path, struct start *start, struct local_replicas *replicas,
                 const struct comm *comm, struct error *error)
{
    struct run_header *header = &start->header;
    struct loading loading = {
        .header = header, .next_round = inspection->next_round, .replicas = replicas, .interrupt = start->interrupt};
    local_replicas_destroy(replicas);
    memcpy(header->settings.start, inspection->start, sizeof inspection->start);
    header->settings.copies = (int)inspection->copies;
    header->progress.copies = inspection->copies;
    header->live_copies = inspection->live_copies;
    const bool room = local_replicas_create(replicas, comm, header, start->interrupt, error) &&
                      rung_data_create(&loading.data, &header->settings, error);
    bool ok = comm_agree(comm, room, error);
    if (comm->rank == 0) watchdog_start(path, 0);
    ok = ok && read_checkpoint(inspection, path, header, &loading, error);
    rung_data_free(&loading.data);
    return ok;
}

static bool load_newest(struct inspections *found, const struct run_paths *paths, struct start *start,
                        struct local_replicas *replicas, const struct comm *comm, struct error *error)
{
    struct inspection *checkpoint = &found->checkpoint, *previous = &found->previous;
    if (checkpoint->condition == FILE_GOOD && !load(checkpoint, paths->checkpoint, start, replicas, comm, error))
        return false;
    if (checkpoint->condition == FILE_GOOD) return true;
    if (previous->condition == FILE_GOOD && !load(previous, paths->previous, start, replicas, comm, error))
        return false;
    if (previous->condition == FILE_GOOD) return true;
    return FAIL(error, "no checkpoint can be used, and all files are left as they are:\n  %s\n  %s",
                checkpoint->error.message, previous->error.message);
}

static bool set_aside(const struct inspection *inspection, struct output *output, enum place_name place,
                      const struct observer *observer, struct error *error)
{
    char kept[PATH_SIZE];
    if (!is_broken(inspection)) return true;
    if (!output_set_aside(output, place, kept, error)) return false;
    observer->note(observer->context, "warning: %s; it is kept as %s", inspection->error.message, kept);
    return true;
}

/* Once a checkpoint is loaded, broken files make way for good ones. */
static bool tidy_up(const struct inspections *found, struct output *output, const struct run_header *header,
                    const struct observer *observer, struct error *error)
{
    if (!set_aside(&found->result, output, PLACE_RESULT, observer, error) ||
        !set_aside(&found->checkpoint, output, PLACE_CHECKPOINT, observer, error) ||
        !set_aside(&found->previous, output, PLACE_PREVIOUS, observer, error))
        return false;
    output->has_checkpoint = found->checkpoint.condition == FILE_GOOD;
    if (!output->has_checkpoint)
        observer->note(observer->context, "%s: going on from the previous checkpoint, %s", header->settings.name,
                       output->paths.previous);
    if (!has_our_sampler(header))
        observer->note(observer->context,
                       "%s: the checkpoint is of sampler version %" PRId64
                       ", and this is %d: keeping its statistics and warming up again",
                       header->settings.name, header->sampler_version, UPDATES[header->settings.update].version);
    return true;
}

static void begin_afresh(struct run_header *header, const struct run_settings *settings)
{
    *header = (struct run_header){.settings = *settings, .id = run_settings_id(settings)};
    header->sampler_version = UPDATES[header->settings.update].version;
    header->progress.round_sweeps = round_sweeps_of(settings);
    header->progress.warmup_rounds_wanted = rounds_for((double)settings->warmup, header->progress.round_sweeps);
    header->progress.copies = header->settings.copies = run_copies(settings);
    header->live_copies = run_ancestors(settings);
}

static bool make_first_surfaces(struct local_replicas *replicas, struct start *start, const struct comm *comm,
                                struct error *error)
{
    struct run_header *header = &start->header;
    const bool made = local_replicas_create(replicas, comm, header, start->interrupt, error) &&
                      branch_start_ancestors(replicas, header, error);
    return comm_agree(comm, made, error) && (run_start_kind(&header->settings) != START_FROM_PATH ||
                                             start_from_load(replicas, header, start->source, error));
}

/* Never fewer rounds than some file already holds. */
static void set_goal(struct start *start)
{
    struct run_header *header = &start->header;
    struct progress *progress = &header->progress;
    const int64_t asked = progress_rounds_for(progress, (double)header->settings.sweeps);
    const int64_t held = progress->rounds > start->result_rounds ? progress->rounds : start->result_rounds;
    start->most_rounds = progress->rounds_wanted = asked > held ? asked : held;
    const double expected = run_expected_sweeps(&header->settings) / progress->round_sweeps;
    const int64_t check = precision_next_check(progress, fmax(expected, (double)held + 1));
    if (header->settings.precision > 0 && check < start->most_rounds) progress->rounds_wanted = check;
    progress->precision_reached = INFINITY;
    progress->blocked_by = VERDICT_OK;
    progress->complete = progress_is_complete(progress);
    if (!has_our_sampler(header)) progress->warmup_rounds = 0;
    header->sampler_version = UPDATES[header->settings.update].version;
}

bool resume(struct start *start, struct local_replicas *replicas, struct output *output,
            const struct run_settings *settings, const struct observer *observer, struct error *error)
{
    const struct comm *comm = output->comm;
    struct inspections found;
    struct run_header *header = &start->header;
    begin_afresh(header, settings);
    if (!comm_agree(comm, comm->rank != 0 || survey(&found, &output->paths, settings, error), error)) return false;
    comm_broadcast(comm, &found, sizeof found);

    const bool fresh = found.checkpoint.condition == FILE_MISSING && found.previous.condition == FILE_MISSING;
    const bool ok =
        fresh ? make_first_surfaces(replicas, start, comm, error)
              : load_newest(&found, &output->paths, start, replicas, comm, error) &&
                    comm_agree(comm, comm->rank != 0 || tidy_up(&found, output, header, observer, error), error);
    watchdog_stop();
    start->result_rounds = found.result.rounds;
    set_goal(start);
    return ok;
}
