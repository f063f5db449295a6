#include "store/save.h"

#include <errno.h>
#include <stdlib.h>

#include "store/disk.h"
#include "store/reader.h"

enum { TAG_GATHER = 100 };

/* A file in the making. */
struct draft {
    const struct team *team;
    const struct run_header *header;
    struct rung_port source;
    enum file_kind kind;
    struct run_paths paths;
    const char *path, *final_path;
    struct rung_data data; /* the one rung that is on its way */
    uint64_t *digests;     /* by rung, of those that this rank wrote */
};

static int first_rung_of(const struct draft *draft, int rank)
{
    return team_first_rung(rank, draft->team->size, draft->header->settings.temperature_count);
}

static int list_arrays(struct draft *draft, struct array arrays[LAYOUT_MAX_ARRAYS])
{
    return layout_arrays(draft->header, layout_parts(draft->kind), &draft->data, arrays);
}

static uint64_t digest(struct draft *draft)
{
    return layout_digest(draft->header, layout_parts(draft->kind), &draft->data);
}

static bool fetch(struct draft *draft, int rung, struct error *error)
{
    return draft->source.move(draft->source.context, rung, &draft->data, error);
}

static bool begin(struct draft *draft, struct error *error)
{
    const struct run_settings *settings = &draft->header->settings;
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    run_paths_init(&draft->paths, settings);
    draft->path = draft->kind == FILE_RESULT ? draft->paths.result_draft : draft->paths.checkpoint_draft;
    draft->final_path = draft->kind == FILE_RESULT ? draft->paths.result : draft->paths.checkpoint;
    draft->digests = calloc((size_t)settings->temperature_count, sizeof *draft->digests);
    const bool ok = (draft->digests || FAIL(error, "out of memory")) &&
                    rung_data_create(&draft->data, &settings->model, error) && disk_check_size_limit(bytes, error) &&
                    (draft->team->rank != 0 || disk_prepare_draft(draft->path, bytes, error));
    return team_agree(draft->team, ok, error);
}

/* ---- Writing. After a failure the file is left open, since HDF5 may crash or hang on closing it. ---- */

static bool step_together(const struct draft *draft, bool ok, const char *what, struct error *error)
{
    ok = team_agree_or_abort(draft->team, ok || h5_fail(error, what), draft->final_path, error);
    errno = 0;
    return ok;
}

/* In each pass every rank writes one rung, or none if it has run out. */
static bool write_passes(struct draft *draft, hid_t file, hid_t transfer, struct error *error)
{
    const struct team *team = draft->team;
    const int first = first_rung_of(draft, team->rank), end = first_rung_of(draft, team->rank + 1);
    const int passes = (draft->header->settings.temperature_count + team->size - 1) / team->size;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    for (int pass = 0; pass < passes; pass++) {
        const int rung = first + pass < end ? first + pass : -1;
        if (!team_agree(team, rung < 0 || fetch(draft, rung, error), error)) return false;
        if (rung >= 0) draft->digests[rung] = digest(draft);
        for (int i = 0; i < count; i++)
            if (!step_together(draft, array_write(file, &arrays[i], rung, transfer), arrays[i].path, error))
                return false;
    }
    return true;
}

static bool hold_room(const struct draft *draft, struct error *error)
{
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    return team_agree(draft->team, draft->team->rank != 0 || disk_hold_room(draft->path, bytes, error), error);
}

static bool write_together(struct draft *draft, struct error *error)
{
    errno = 0;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), transfer = H5Pcreate(H5P_DATASET_XFER);
    const bool ready = H5Pset_fapl_mpio(access, draft->team->comm, MPI_INFO_NULL) >= 0 &&
                       H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE) >= 0;
    const hid_t file = ready ? h5_create(draft->path, access) : H5I_INVALID_HID;
    return step_together(draft, file >= 0, "creating the file", error) && hold_room(draft, error) &&
           step_together(draft, layout_create(file, draft->kind, draft->header), "the attributes", error) &&
           write_passes(draft, file, transfer, error) &&
           step_together(draft, H5Fflush(file, H5F_SCOPE_LOCAL) >= 0, "flushing the file", error) &&
           step_together(draft, H5Pclose(transfer) >= 0 && H5Fclose(file) >= 0, "closing the file", error);
}

/* Rank 0 asks for each rung when it is ready, so that no more than one is ever under way. Both sides keep to this
 * after a failure, which they agree on afterwards. */
static void hand_over(struct draft *draft, int owner)
{
    const struct team *team = draft->team;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    if (team->rank == 0)
        MPI_Send(NULL, 0, MPI_BYTE, owner, TAG_GATHER, team->comm);
    else
        MPI_Recv(NULL, 0, MPI_BYTE, 0, TAG_GATHER, team->comm, MPI_STATUS_IGNORE);
    for (int i = 0; i < count; i++) {
        const int bytes = (int)array_slice_bytes(&arrays[i]);
        if (team->rank == 0)
            MPI_Recv(arrays[i].slice, bytes, MPI_BYTE, owner, TAG_GATHER, team->comm, MPI_STATUS_IGNORE);
        else
            MPI_Send(arrays[i].slice, bytes, MPI_BYTE, 0, TAG_GATHER, team->comm);
    }
}

static bool send_rungs(struct draft *draft, struct error *error)
{
    const int rank = draft->team->rank;
    bool ok = true;
    for (int rung = first_rung_of(draft, rank); rung < first_rung_of(draft, rank + 1); rung++) {
        ok = ok && fetch(draft, rung, error);
        hand_over(draft, rank);
    }
    return ok;
}

static bool write_rung_alone(struct draft *draft, hid_t file, int rung, struct error *error)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    draft->digests[rung] = digest(draft);
    for (int i = 0; i < count; i++)
        if (!array_write(file, &arrays[i], rung, H5P_DEFAULT)) return h5_fail(error, arrays[i].path);
    return true;
}

static bool gather_and_write(struct draft *draft, struct error *error)
{
    errno = 0;
    const hid_t file = h5_create(draft->path, H5Pcreate(H5P_FILE_ACCESS));
    bool ok = (file >= 0 && layout_create(file, draft->kind, draft->header)) || h5_fail(error, "creating the file");
    for (int owner = 0; owner < draft->team->size; owner++)
        for (int rung = first_rung_of(draft, owner); rung < first_rung_of(draft, owner + 1); rung++) {
            if (owner > 0) hand_over(draft, owner);
            ok = ok && (owner > 0 || fetch(draft, rung, error)) && write_rung_alone(draft, file, rung, error);
        }
    return ok && (H5Fclose(file) >= 0 || h5_fail(error, "closing the file"));
}

/* ---- Checking and renaming ---- */

static bool read_back(struct draft *draft, int first, int end, struct error *error)
{
    struct reader reader;
    bool ok = reader_open(&reader, draft->path, draft->kind, error);
    const bool same_run =
        ok && reader.header.id == draft->header->id && reader.header.next_round == draft->header->next_round;
    ok = ok && (same_run || FAIL(error, "another job has written over it"));
    for (int rung = first; ok && rung < end; rung++)
        ok = reader_rung(&reader, rung, layout_parts(draft->kind), &draft->data, error) &&
             (digest(draft) == draft->digests[rung] || FAIL(error, "the values differ"));
    reader_close(&reader);
    if (!ok) error_prefix(error, "it does not read back as written (is the disk full?)");
    return ok;
}

static bool put_in_place(const struct draft *draft, struct error *error)
{
    const bool rotates = draft->kind == FILE_CHECKPOINT && disk_has(draft->final_path);
    return (!rotates || disk_rename(draft->final_path, draft->paths.previous, error)) &&
           disk_rename(draft->path, draft->final_path, error) && disk_sync(draft->paths.directory, error);
}

static bool finish(struct draft *draft, bool ok, struct error *error)
{
    const bool leads = draft->team->rank == 0;
    ok = ok && team_agree(draft->team, !leads || put_in_place(draft, error), error);
    if (!ok && leads) disk_discard_draft(draft->path);
    if (!ok) error_prefix(error, "cannot write %s", draft->final_path);
    rung_data_free(&draft->data);
    free(draft->digests);
    return ok;
}

bool save_checkpoint(const struct team *team, const struct run_header *header, struct rung_port source,
                     struct error *error)
{
    struct draft draft = {.team = team, .header = header, .source = source, .kind = FILE_CHECKPOINT};
    const int first = first_rung_of(&draft, team->rank), end = first_rung_of(&draft, team->rank + 1);
    const bool ok = begin(&draft, error) && write_together(&draft, error) &&
                    team_agree(team, disk_sync(draft.path, error), error) &&
                    team_agree(team, read_back(&draft, first, end, error), error);
    return finish(&draft, ok, error);
}

static bool write_result_alone(struct draft *draft, struct error *error)
{
    return gather_and_write(draft, error) && disk_sync(draft->path, error) &&
           read_back(draft, 0, draft->header->settings.temperature_count, error);
}

bool save_result(const struct team *team, const struct run_header *header, struct rung_port source, struct error *error)
{
    struct draft draft = {.team = team, .header = header, .source = source, .kind = FILE_RESULT};
    const bool ok = begin(&draft, error) &&
                    team_agree(team, (team->rank == 0 ? write_result_alone : send_rungs)(&draft, error), error);
    return finish(&draft, ok, error);
}
