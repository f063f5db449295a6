#include "tempering/resume.h"

#include <inttypes.h>

#include "store/disk.h"
#include "store/reader.h"

/* What rank 0 has found out about one of the run's files. */
struct finding {
    enum verdict verdict;
    struct error error;
    int64_t rounds;
};

struct findings {
    struct finding result, checkpoint, previous;
};

static double round_sweeps_of(const struct run_settings *settings)
{
    return sampler_round_sweeps(&settings->model, settings->update, settings->swap_every);
}

static bool can_continue(const struct reader *reader, const struct run_settings *settings, struct error *error)
{
    if (run_settings_can_continue(&reader->header.settings, settings, error)) return true;
    error_prefix(error, "%s", reader->path);
    return false;
}

static void examine(struct finding *finding, const char *path, enum file_kind kind, const struct run_settings *settings)
{
    struct reader reader;
    *finding = (struct finding){0};
    const bool opened = reader_open(&reader, path, kind, &finding->error);
    finding->verdict =
        opened && !can_continue(&reader, settings, &finding->error) ? VERDICT_UNSUITABLE : reader.verdict;
    if (finding->verdict == VERDICT_GOOD) finding->rounds = reader.header.progress.rounds;
    reader_close(&reader);
}

bool resume_check_settings(const struct run_settings *settings, struct error *error)
{
    struct run_paths paths;
    struct finding found;
    run_paths_init(&paths, settings);
    examine(&found, paths.result, FILE_RESULT, settings);
    if (found.verdict == VERDICT_MISSING || found.verdict == VERDICT_DAMAGED)
        examine(&found, paths.checkpoint, FILE_CHECKPOINT, settings);
    if (found.verdict != VERDICT_UNSUITABLE || found.error.status != STATUS_USAGE) return true;
    *error = found.error;
    return false;
}

bool resume_is_needless(const struct run_settings *settings)
{
    struct run_paths paths;
    struct reader reader;
    struct rung_data data = {0};
    struct error ignored; /* resume comes upon it again, and deals with it */
    run_paths_init(&paths, settings);
    const struct progress *progress = &reader.header.progress;
    bool done = reader_open(&reader, paths.result, FILE_RESULT, &ignored) &&
                can_continue(&reader, settings, &ignored) && progress->complete &&
                progress->rounds >= rounds_for(settings->sweeps, progress->round_sweeps) &&
                rung_data_create(&data, &settings->model, &ignored);
    for (int rung = 0; done && rung < settings->temperature_count; rung++)
        done = reader_rung(&reader, rung, PARTS_OF_RESULT, &data, &ignored);
    rung_data_free(&data);
    reader_close(&reader);
    return done;
}

static bool is_broken(const struct finding *finding)
{
    return finding->verdict == VERDICT_DAMAGED || finding->verdict == VERDICT_NOT_HDF5;
}

static bool stand_back(const struct finding *finding, struct error *error)
{
    *error = finding->error;
    if (error->status == STATUS_USAGE) return false;
    return FAIL(error, "%s; it is left as it is. Move it away, or choose another output", finding->error.message);
}

static bool survey(struct findings *found, const struct run_paths *paths, const struct run_settings *settings,
                   struct error *error)
{
    examine(&found->result, paths->result, FILE_RESULT, settings);
    examine(&found->checkpoint, paths->checkpoint, FILE_CHECKPOINT, settings);
    examine(&found->previous, paths->previous, FILE_CHECKPOINT, settings);
    if (found->result.verdict == VERDICT_UNSUITABLE || found->result.verdict == VERDICT_NOT_HDF5)
        return stand_back(&found->result, error);
    if (found->checkpoint.verdict == VERDICT_UNSUITABLE) return stand_back(&found->checkpoint, error);
    if (found->previous.verdict == VERDICT_UNSUITABLE) return stand_back(&found->previous, error);
    if (found->result.verdict != VERDICT_MISSING && found->checkpoint.verdict == VERDICT_MISSING &&
        found->previous.verdict == VERDICT_MISSING)
        return FAIL(error,
                    "%s cannot be continued without its checkpoint %s, and is not replaced. Move it away, or choose "
                    "another output",
                    paths->result, paths->checkpoint);
    return true;
}

static bool read_rungs(struct reader *reader, struct share *share, struct rung_data *data, struct error *error)
{
    const unsigned parts = reader->header.sampler_version == SAMPLER_VERSION ? PARTS_OF_CHECKPOINT : PARTS_OF_RESULT;
    for (int rung = share->first; rung < share->first + share->count; rung++) {
        if (!reader_rung(reader, rung, parts, data, error)) return false;
        if (!share_restore(share, rung, data, parts, error)) return reader_damaged(reader, error);
    }
    return true;
}

/* Collective. If the file turns out to be damaged, the finding says so; false is for other failures. */
static bool load(struct finding *finding, const char *path, struct run_header *header, struct share *share,
                 const struct team *team, struct error *error)
{
    struct rung_data data = {0};
    share_destroy(share);
    const bool room =
        share_create(share, team, header, error) && rung_data_create(&data, &header->settings.model, error);
    const bool ok = team_agree(team, room, error);
    if (ok) {
        struct reader reader;
        const bool whole = reader_open(&reader, path, FILE_CHECKPOINT, &finding->error) &&
                           can_continue(&reader, &header->settings, &finding->error) &&
                           read_rungs(&reader, share, &data, &finding->error);
        reader_close(&reader);
        if (team_agree(team, whole, &finding->error)) {
            reader.header.settings = header->settings;
            *header = reader.header;
        } else {
            finding->verdict = VERDICT_DAMAGED;
        }
    }
    rung_data_free(&data);
    return ok;
}

static bool load_newest(struct findings *found, const struct run_paths *paths, struct run_header *header,
                        struct share *share, const struct team *team, struct error *error)
{
    struct finding *checkpoint = &found->checkpoint, *previous = &found->previous;
    if (checkpoint->verdict == VERDICT_GOOD && !load(checkpoint, paths->checkpoint, header, share, team, error))
        return false;
    if (checkpoint->verdict == VERDICT_GOOD) return true;
    if (previous->verdict == VERDICT_GOOD && !load(previous, paths->previous, header, share, team, error)) return false;
    if (previous->verdict == VERDICT_GOOD) return true;
    return FAIL(error, "no checkpoint can be used, and all files are left as they are:\n  %s\n  %s",
                checkpoint->error.message, previous->error.message);
}

static bool set_aside(const struct finding *finding, const char *path, const struct observer *observer,
                      struct error *error)
{
    char kept[PATH_SIZE];
    if (!is_broken(finding)) return true;
    if (!disk_set_aside(path, kept, error)) return false;
    observer->note(observer->context, "warning: %s; it is kept as %s", finding->error.message, kept);
    return true;
}

/* Once a checkpoint is loaded, broken files make way for good ones. */
static bool tidy_up(const struct findings *found, const struct run_paths *paths, const struct run_header *header,
                    const struct observer *observer, struct error *error)
{
    if (!set_aside(&found->result, paths->result, observer, error) ||
        !set_aside(&found->checkpoint, paths->checkpoint, observer, error) ||
        !set_aside(&found->previous, paths->previous, observer, error))
        return false;
    if (found->checkpoint.verdict != VERDICT_GOOD)
        observer->note(observer->context, "%s: going on from the previous checkpoint, %s", header->settings.name,
                       paths->previous);
    if (header->sampler_version != SAMPLER_VERSION)
        observer->note(observer->context,
                       "%s: the checkpoint is of sampler version %" PRId64
                       ", and this is %d: keeping its statistics and warming up again",
                       header->settings.name, header->sampler_version, SAMPLER_VERSION);
    return true;
}

static void begin_afresh(struct run_header *header, const struct run_settings *settings)
{
    *header = (struct run_header){.settings = *settings, .id = run_settings_id(settings)};
    header->sampler_version = SAMPLER_VERSION;
    header->progress.round_sweeps = round_sweeps_of(settings);
    header->progress.warmup_rounds_wanted = rounds_for(settings->warmup, header->progress.round_sweeps);
}

/* Never fewer rounds than some file already holds. */
static void set_goal(struct start *start)
{
    struct run_header *header = &start->header;
    struct progress *progress = &header->progress;
    const int64_t asked = rounds_for(header->settings.sweeps, progress->round_sweeps);
    const int64_t held = progress->rounds > start->result_rounds ? progress->rounds : start->result_rounds;
    progress->rounds_wanted = asked > held ? asked : held;
    progress->complete = progress_is_complete(progress);
    if (header->sampler_version != SAMPLER_VERSION) progress->warmup_rounds = 0;
    header->sampler_version = SAMPLER_VERSION;
}

bool resume(struct start *start, struct share *share, const struct team *team, const struct run_settings *settings,
            const struct observer *observer, struct error *error)
{
    struct run_paths paths;
    struct findings found;
    struct run_header *header = &start->header;
    run_paths_init(&paths, settings);
    begin_afresh(header, settings);
    if (!team_agree(team, team->rank != 0 || survey(&found, &paths, settings, error), error)) return false;
    team_broadcast(team, &found, sizeof found);

    const bool fresh = found.checkpoint.verdict == VERDICT_MISSING && found.previous.verdict == VERDICT_MISSING;
    const bool ok =
        fresh ? team_agree(team, share_create(share, team, header, error), error)
              : load_newest(&found, &paths, header, share, team, error) &&
                    team_agree(team, team->rank != 0 || tidy_up(&found, &paths, header, observer, error), error);
    start->result_rounds = found.result.rounds;
    set_goal(start);
    return ok;
}
