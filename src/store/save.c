#include "store/save.h"

#include <errno.h>
#include <stdlib.h>

#include "store/reader.h"
#include "store/watchdog.h"

enum { TAG_GATHER = 100 };

/* A file in the making. */
struct file_draft {
    const struct comm *comm;
    const struct run_header *header;
    struct rung_port source;
    enum file_kind kind;
    struct output *output;
    char path[PATH_SIZE];
    int first, end;        /* the rungs that this rank writes */
    struct rung_data data; /* the one rung that is on its way */
    uint64_t *digests;     /* by rung, of those that this rank wrote */
};

static int first_rung_of(const struct file_draft *draft, int rank)
{
    return comm_first_item(rank, draft->comm->size, draft->header->settings.temperature_count);
}

static int list_arrays(struct file_draft *draft, struct array arrays[LAYOUT_MAX_ARRAYS])
{
    return layout_arrays(draft->header, layout_parts(draft->kind), &draft->data, arrays);
}

static uint64_t digest(struct file_draft *draft)
{
    return layout_digest(draft->header, layout_parts(draft->kind), &draft->data);
}

static bool fetch(struct file_draft *draft, int rung, struct error *error)
{
    return draft->source.move(draft->source.context, rung, &draft->data, error);
}

/* A negative `rung` takes part in a collective transfer with nothing to write. */
static bool write_slice(hid_t file, const struct array *array, int rung, hid_t transfer)
{
    struct slab slab = {0};
    struct error ignored; /* errno tells */
    if (!slab_prepare(&slab, array, rung, rung >= 0, &ignored)) return false;
    slab_put(&slab, array, rung);
    const bool ok = array_write(file, array, &slab, transfer);
    slab_free(&slab);
    return ok;
}

static bool begin(struct file_draft *draft, struct error *error)
{
    const struct run_settings *settings = &draft->header->settings;
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    draft->digests = calloc((size_t)settings->temperature_count, sizeof *draft->digests);
    const bool ok = (draft->digests || FAIL(error, "out of memory")) &&
                    rung_data_create(&draft->data, &settings->model, error) && disk_check_size_limit(bytes, error);
    return comm_agree(draft->comm, ok, error) &&
           output_begin_draft(draft->output, draft->kind, bytes, draft->path, error);
}

static const char *final_path(const struct file_draft *draft)
{
    return draft->kind == FILE_RESULT ? draft->output->paths.result : draft->output->paths.checkpoint;
}

/* ---- Writing. After a failure the file is left open, since HDF5 may crash or hang on closing it. ---- */

static bool step_together(const struct file_draft *draft, bool ok, const char *what, struct error *error)
{
    ok = comm_agree_or_abort(draft->comm, ok || h5_fail(error, what), final_path(draft), error);
    errno = 0;
    return ok;
}

/* In each pass every rank writes one rung, or none if it has run out. */
static bool write_passes(struct file_draft *draft, hid_t file, hid_t transfer, struct error *error)
{
    const struct comm *comm = draft->comm;
    const int passes = (draft->header->settings.temperature_count + comm->size - 1) / comm->size;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    for (int pass = 0; pass < passes; pass++) {
        const int rung = draft->first + pass < draft->end ? draft->first + pass : -1;
        if (!comm_agree(comm, rung < 0 || fetch(draft, rung, error), error)) return false;
        if (rung >= 0) draft->digests[rung] = digest(draft);
        for (int i = 0; i < count; i++)
            if (!step_together(draft, write_slice(file, &arrays[i], rung, transfer), arrays[i].path, error))
                return false;
    }
    return true;
}

static bool hold_room(const struct file_draft *draft, struct error *error)
{
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    return comm_agree(draft->comm, draft->comm->rank != 0 || disk_hold_room(draft->path, bytes, error), error);
}

static bool write_together(struct file_draft *draft, struct error *error)
{
    errno = 0;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS), transfer = H5Pcreate(H5P_DATASET_XFER);
    const bool ready = H5Pset_fapl_mpio(access, draft->comm->mpi, MPI_INFO_NULL) >= 0 &&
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
static void hand_over(struct file_draft *draft, int owner)
{
    const struct comm *comm = draft->comm;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    if (comm->rank == 0)
        MPI_Send(NULL, 0, MPI_BYTE, owner, TAG_GATHER, comm->mpi);
    else
        MPI_Recv(NULL, 0, MPI_BYTE, 0, TAG_GATHER, comm->mpi, MPI_STATUS_IGNORE);
    for (int i = 0; i < count; i++) {
        const int bytes = (int)array_slice_bytes(&arrays[i]);
        if (comm->rank == 0)
            MPI_Recv(arrays[i].slice, bytes, MPI_BYTE, owner, TAG_GATHER, comm->mpi, MPI_STATUS_IGNORE);
        else
            MPI_Send(arrays[i].slice, bytes, MPI_BYTE, 0, TAG_GATHER, comm->mpi);
    }
}

static bool send_rungs(struct file_draft *draft, struct error *error)
{
    const int rank = draft->comm->rank;
    bool ok = true;
    for (int rung = first_rung_of(draft, rank); rung < first_rung_of(draft, rank + 1); rung++) {
        ok = ok && fetch(draft, rung, error);
        hand_over(draft, rank);
    }
    return ok;
}

static bool write_rung_alone(struct file_draft *draft, hid_t file, int rung, struct error *error)
{
    struct array arrays[LAYOUT_MAX_ARRAYS];
    const int count = list_arrays(draft, arrays);
    draft->digests[rung] = digest(draft);
    errno = 0;
    for (int i = 0; i < count; i++)
        if (!write_slice(file, &arrays[i], rung, H5P_DEFAULT)) return h5_fail(error, arrays[i].path);
    return true;
}

static bool gather_and_write(struct file_draft *draft, struct error *error)
{
    errno = 0;
    const hid_t file = h5_create(draft->path, H5Pcreate(H5P_FILE_ACCESS));
    bool ok = (file >= 0 && layout_create(file, draft->kind, draft->header)) || h5_fail(error, "creating the file");
    for (int owner = 0; owner < draft->comm->size; owner++)
        for (int rung = first_rung_of(draft, owner); rung < first_rung_of(draft, owner + 1); rung++) {
            if (owner > 0) hand_over(draft, owner);
            ok = ok && (owner > 0 || fetch(draft, rung, error)) && write_rung_alone(draft, file, rung, error);
        }
    return ok && (H5Fclose(file) >= 0 || h5_fail(error, "closing the file"));
}

/* ---- Checking and renaming ---- */

static bool compare(void *context, struct reader *reader, struct error *error)
{
    struct file_draft *draft = context;
    bool same = reader->header.id == draft->header->id && reader->header.next_round == draft->header->next_round;
    for (int rung = draft->first; same && rung < draft->end; rung++) {
        if (!reader_rung(reader, rung, layout_parts(draft->kind), &draft->data, error)) return false;
        same = digest(draft) == draft->digests[rung];
    }
    return same || FAIL(error, "the values differ");
}

static bool read_back(struct file_draft *draft, struct error *error)
{
    struct reader reader;
    if (reader_read(&reader, draft->path, draft->kind, (struct reader_visit){compare, draft}, error)) return true;
    if (reader.condition != FILE_UNREADABLE)
        error_prefix(error, "it does not read back as written (is the disk full?)");
    return comm_name_node(draft->comm, error);
}

static bool write_on_all_ranks(struct file_draft *draft, struct error *error)
{
    const struct comm *comm = draft->comm;
    draft->first = first_rung_of(draft, comm->rank);
    draft->end = first_rung_of(draft, comm->rank + 1);
    return write_together(draft, error) &&
           comm_agree(comm, disk_sync(draft->path, error) || comm_name_node(comm, error), error) &&
           comm_agree(comm, read_back(draft, error), error);
}

static bool write_on_rank_0(struct file_draft *draft, struct error *error)
{
    draft->end = draft->header->settings.temperature_count;
    const bool ok = draft->comm->rank != 0
                        ? send_rungs(draft, error)
                        : gather_and_write(draft, error) && disk_sync(draft->path, error) && read_back(draft, error);
    return comm_agree(draft->comm, ok, error);
}

bool save_file(struct output *output, enum file_kind kind, const struct run_header *header, struct rung_port source,
               struct error *error)
{
    const struct comm *comm = output->comm;
    struct file_draft draft = {.comm = comm, .header = header, .source = source, .kind = kind, .output = output};
    const bool parallel = kind == FILE_CHECKPOINT && output->suits_mpi_io;
    if (comm->rank == 0) watchdog_start(final_path(&draft), layout_bytes(kind, header));
    const bool ok = begin(&draft, error) && (parallel ? write_on_all_ranks : write_on_rank_0)(&draft, error) &&
                    comm_agree(comm, comm->rank != 0 || output_publish(output, kind, draft.path, error), error);
    if (!ok && comm->rank == 0) output_discard_draft(output, kind, draft.path);
    if (!ok) error_prefix(error, "cannot write %s", final_path(&draft));
    watchdog_stop();
    rung_data_free(&draft.data);
    free(draft.digests);
    return ok;
}
