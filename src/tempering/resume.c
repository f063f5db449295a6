#include "tempering/resume.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "store/watchdog.h"
#include "tempering/branch.h"
#include "tempering/inspection.h"
#include "tempering/precision.h"
#include "tempering/start_from.h"

static bool has_our_sampler(const struct run_header *header)
{
    return header->sampler_version == UPDATES[header->settings.update].version;
}

/* One rank's part in loading a checkpoint. */
struct loading {
    struct local_replicas *replicas;
    struct interrupt interrupt;
    struct reader reader;
    struct rung_data data;
};

static bool restore(void *context, unsigned parts, int index, struct rung_data *data, struct error *error)
{
    struct loading *loading = context;
    return interrupt_check(loading->interrupt, error) &&
           (local_replicas_restore(loading->replicas, parts, index, data, error) ||
            reader_damaged(&loading->reader, error));
}

static bool read_part(struct loading *loading, unsigned parts, int first, int count, struct error *error)
{
    return reader_range(&loading->reader, parts, first, first + count, &loading->data,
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

/* `wanted` is the header as rank 0 has found it. */
static bool read_rungs(struct loading *loading, const struct run_header *wanted, struct error *error)
{
    struct reader *reader = &loading->reader;
    const struct local_replicas *replicas = loading->replicas;
    const struct run_header *found = &reader->header;
    if (found->id != wanted->id || found->next_round != wanted->next_round ||
        found->live_copies != wanted->live_copies || found->progress.copies != wanted->progress.copies) {
        reader->condition = FILE_UNREADABLE;
        return FAIL(error, "%s is another checkpoint than rank 0 has found; is a cache stale?", reader->path);
    }
    if (replicas->comm->rank == 0) watchdog_start(reader->path, layout_bytes(FILE_CHECKPOINT, found));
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

/* Collective. If the file turns out to be damaged, the inspection says so; false is for other failures. */
static bool read_checkpoint(struct inspection *inspection, struct loading *loading, struct error *error)
{
    const struct comm *comm = loading->replicas->comm;
    struct reader *reader = &loading->reader;
    while (reader_attempt(reader, error)) reader->ok = read_rungs(loading, &inspection->header, error);
    inspection->condition = reader->condition;
    if (!reader->ok) inspection->error = *error;
    const bool seen = reader->ok || is_broken(reader->condition) || inspection_stand_back(inspection, error) ||
                      comm_name_node(comm, error);
    if (!comm_agree(comm, seen, error)) return false;
    if (comm_agree(comm, reader->ok, &inspection->error)) return true;
    inspection->condition = FILE_DAMAGED;
    return confirm_damage(comm, reader->path, !reader->ok, error);
}

static bool load(struct inspection *inspection, const char *path, struct start *start, struct local_replicas *replicas,
                 const struct comm *comm, struct error *error)
{
    struct run_header *header = &start->header;
    struct loading loading = {replicas, start->interrupt, .reader = {.path = path, .kind = FILE_CHECKPOINT}};
    local_replicas_destroy(replicas);
    memcpy(header->settings.start, inspection->header.settings.start, sizeof header->settings.start);
    header->progress.copies = header->settings.copies = inspection->header.settings.copies;
    header->live_copies = inspection->header.live_copies;
    const bool room = local_replicas_create(replicas, comm, header, start->interrupt, error) &&
                      rung_data_create(&loading.data, &header->settings, error);
    bool ok = comm_agree(comm, room, error);
    if (comm->rank == 0) watchdog_start(path, 0);
    ok = ok && read_checkpoint(inspection, &loading, error);
    rung_data_free(&loading.data);
    if (!ok || inspection->condition != FILE_GOOD) return ok;
    loading.reader.header.settings = header->settings;
    *header = loading.reader.header;
    return true;
}

static bool load_newest(struct inspection found[PLACE_COUNT], const struct run_paths *paths, struct start *start,
                        struct local_replicas *replicas, const struct comm *comm, struct error *error)
{
    for (enum place_name place = PLACE_CHECKPOINT; place <= PLACE_PREVIOUS; place++) {
        if (found[place].condition != FILE_GOOD) continue;
        if (!load(&found[place], run_path(paths, place), start, replicas, comm, error)) return false;
        if (found[place].condition == FILE_GOOD) return true;
    }
    return FAIL(error, "no checkpoint can be used, and all files are left as they are:\n  %s\n  %s",
                found[PLACE_CHECKPOINT].error.message, found[PLACE_PREVIOUS].error.message);
}

/* Once a checkpoint is loaded, broken files make way for good ones. */
static bool tidy_up(const struct inspection found[PLACE_COUNT], struct output *output, const struct run_header *header,
                    const struct observer *observer, struct error *error)
{
    for (enum place_name place = 0; place < PLACE_COUNT; place++) {
        char kept[PATH_SIZE];
        if (!is_broken(found[place].condition)) continue;
        if (!output_set_aside(output, place, kept, error)) return false;
        NOTE(observer, "warning: %s; it is kept as %s", found[place].error.message, kept);
    }
    output->has_checkpoint = found[PLACE_CHECKPOINT].condition == FILE_GOOD;
    if (!output->has_checkpoint)
        NOTE(observer, "%s: going on from the previous checkpoint, %s", header->settings.name, output->paths.previous);
    if (!has_our_sampler(header))
        NOTE(observer,
             "%s: the checkpoint is of sampler version %" PRId64
             ", and this is %d: keeping its statistics and warming up again",
             header->settings.name, header->sampler_version, UPDATES[header->settings.update].version);
    return true;
}

static void begin_afresh(struct run_header *header, const struct run_settings *settings)
{
    *header = (struct run_header){.settings = *settings, .id = run_settings_id(settings)};
    header->sampler_version = UPDATES[header->settings.update].version;
    header->progress.round_sweeps = sampler_round_sweeps(&settings->model, settings->update, settings->swap_every);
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
    progress->blocked_by = VERDICT_OK;
    if (!has_our_sampler(header)) progress->warmup_rounds = 0;
    header->sampler_version = UPDATES[header->settings.update].version;
}

bool resume(struct start *start, struct local_replicas *replicas, struct output *output,
            const struct run_settings *settings, const struct observer *observer, struct error *error)
{
    const struct comm *comm = output->comm;
    struct inspection found[PLACE_COUNT];
    struct run_header *header = &start->header;
    begin_afresh(header, settings);
    if (!comm_agree(comm, comm->rank != 0 || inspect_files(found, &output->paths, settings, error), error))
        return false;
    comm_broadcast(comm, found, sizeof found);

    const bool fresh =
        found[PLACE_CHECKPOINT].condition == FILE_MISSING && found[PLACE_PREVIOUS].condition == FILE_MISSING;
    const bool ok =
        fresh ? make_first_surfaces(replicas, start, comm, error)
              : load_newest(found, &output->paths, start, replicas, comm, error) &&
                    comm_agree(comm, comm->rank != 0 || tidy_up(found, output, header, observer, error), error);
    watchdog_stop();
    start->result_rounds = found[PLACE_RESULT].header.progress.rounds;
    set_goal(start);
    return ok;
}
