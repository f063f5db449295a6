#include "store/save.h"

#include <errno.h>

#include "store/reader.h"
#include "store/save_plan.h"
#include "store/watchdog.h"

enum { TAG_GATHER = 100 };

/* A file in the making. */
struct file_draft {
    const struct comm *comm;
    const struct run_header *header;
    struct rung_handler source;
    struct interrupt interrupt;
    enum file_kind kind;
    struct save_plan plan;
    struct comm writers; /* of a rank that is one */
    hid_t file;          /* likewise */
    struct output *output;
    char path[PATH_SIZE];
    const char *final_path;
    struct section sections[MOST_SECTIONS + 1];
    struct rung_data data;   /* the one rung or surface that is on its way */
    uint64_t written, found; /* sums of digests: of what this rank gave, and of what it has read back */
};

/* Consecutive rungs or surfaces of one rank, as the file has them. */
struct parcel {
    unsigned parts;
    int first, count, array_count;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    struct slab slabs[LAYOUT_MAX_ARRAYS];
};

/* The rungs are the first surfaces, those of copy 0. */
static int first_of(const struct file_draft *draft, const struct section *section, int rank)
{
    const int first = partition_first(run_partition(draft->header, draft->comm->size), rank);
    return first < section->count ? first : section->count;
}

/* Sets out a rank's parcel with that number. False if it is empty. */
static bool plan_parcel(struct parcel *parcel, struct file_draft *draft, const struct section *section, int rank,
                        int number)
{
    const int length = layout_slab_length(draft->header, section->parts);
    const int first = first_of(draft, section, rank) + number * length;
    const int left = first_of(draft, section, rank + 1) - first;
    *parcel = (struct parcel){.parts = section->parts, .first = first};
    parcel->count = left < 0 ? 0 : left < length ? left : length;
    parcel->array_count = layout_arrays(draft->header, section->parts, &draft->data, parcel->arrays);
    return parcel->count > 0;
}

static bool make_room(struct parcel *parcel, struct error *error)
{
    for (int i = 0; i < parcel->array_count; i++)
        if (!slab_prepare(&parcel->slabs[i], &parcel->arrays[i], parcel->first, parcel->count, error)) return false;
    return true;
}

static bool pack(struct parcel *parcel, struct file_draft *draft, struct error *error)
{
    if (!make_room(parcel, error)) return false;
    for (int index = parcel->first; index < parcel->first + parcel->count; index++) {
        if (!interrupt_check(draft->interrupt, error) ||
            !draft->source.move(draft->source.context, parcel->parts, index, &draft->data, error))
            return false;
        draft->written += layout_digest(draft->header, parcel->parts, index, &draft->data);
        for (int i = 0; i < parcel->array_count; i++) slab_put(&parcel->slabs[i], &parcel->arrays[i], index);
    }
    return true;
}

static bool begin(struct file_draft *draft, struct error *error)
{
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    layout_sections(draft->kind, draft->header, draft->sections);
    const bool ok =
        rung_data_create(&draft->data, &draft->header->settings, error) && disk_check_size_limit(bytes, error);
    return comm_agree(draft->comm, ok, error) &&
           output_begin_draft(draft->output, draft->kind, bytes, draft->path, error);
}

/* ---- Writing. After a failure the file is left open, since HDF5 may crash or hang on closing it. ---- */

/* Collective over the writers. */
static bool step_together(const struct file_draft *draft, bool ok, const char *what, struct error *error)
{
    ok = comm_agree_or_abort(&draft->writers, ok || h5_fail(error, what), draft->final_path, error);
    errno = 0;
    return ok;
}

static bool hold_room(const struct file_draft *draft, struct error *error)
{
    const size_t bytes = layout_bytes(draft->kind, draft->header);
    return comm_agree(&draft->writers, draft->comm->rank != 0 || disk_hold_room(draft->path, bytes, error), error);
}

/* Collective over the writers. With thousands of chunks HDF5 flushes their index in mid-write, and 1.10 crashes unless
 * that is collective too. */
static bool create_file(struct file_draft *draft, struct error *error)
{
    const bool is_parallel = draft->writers.size > 1;
    errno = 0;
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    const bool ready =
        !is_parallel || (H5Pset_fapl_mpio(access, draft->writers.mpi, MPI_INFO_NULL) >= 0 &&
                         H5Pset_coll_metadata_write(access, draft->plan.storage == STORED_COMPRESSED) >= 0);
    draft->file = ready ? h5_create(draft->path, access) : H5I_INVALID_HID;
    return step_together(draft, draft->file >= 0, "creating the file", error) &&
           (!is_parallel || hold_room(draft, error)) &&
           step_together(draft, layout_create(draft->file, draft->kind, draft->header, draft->plan.storage),
                         "the attributes", error);
}

/* Collective over the writers. */
static bool close_file(struct file_draft *draft, struct error *error)
{
    errno = 0;
    return (draft->writers.size == 1 ||
            step_together(draft, H5Fflush(draft->file, H5F_SCOPE_LOCAL) >= 0, "flushing the file", error)) &&
           step_together(draft, H5Fclose(draft->file) >= 0, "closing the file", error) &&
           (disk_sync(draft->path, error) || comm_name_node(draft->comm, error));
}

/* In each pass every rank writes one parcel, which is empty if it has run out. */
static bool write_section(struct file_draft *draft, const struct section *section, hid_t transfer, struct error *error)
{
    const int most = partition_most(run_partition(draft->header, draft->comm->size));
    const int length = layout_slab_length(draft->header, section->parts);
    bool ok = true;
    for (int pass = 0; ok && pass * length < most && pass * length < section->count; pass++) {
        struct parcel parcel;
        (void)plan_parcel(&parcel, draft, section, draft->comm->rank, pass);
        ok = comm_agree(draft->comm, pack(&parcel, draft, error), error);
        errno = 0;
        for (int i = 0; ok && i < parcel.array_count; i++)
            ok = step_together(
                draft, array_write(draft->file, &parcel.arrays[i], STORED_COMPRESSED, &parcel.slabs[i], transfer),
                parcel.arrays[i].path, error);
        slabs_free(parcel.slabs, parcel.array_count);
    }
    return ok;
}

/* The only way to write compressed chunks from several ranks, all of which are writers. */
static bool write_in_step(struct file_draft *draft, struct error *error)
{
    const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
    bool ok = step_together(draft, H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE) >= 0, "collective writing", error);
    for (const struct section *s = draft->sections; ok && s->parts; s++) ok = write_section(draft, s, transfer, error);
    return ok && (H5Pclose(transfer) >= 0 || h5_fail(error, "collective writing"));
}

static int writer_of(const struct file_draft *draft, int rank)
{
    return rank - rank % draft->plan.ranks_per_writer;
}

/* The writer asks for each parcel when it is ready, so that no more than one is ever on its way there. It is sent only
 * if both sides are well; they agree on a failure afterwards. Returns whether it was sent. */
static bool hand_over(const struct comm *comm, struct parcel *parcel, int owner, int writer, bool ok)
{
    const int other = comm->rank == writer ? owner : writer;
    bool other_is_ok;
    MPI_Sendrecv(&ok, 1, MPI_C_BOOL, other, TAG_GATHER, &other_is_ok, 1, MPI_C_BOOL, other, TAG_GATHER, comm->mpi,
                 MPI_STATUS_IGNORE);
    for (int i = 0; ok && other_is_ok && i < parcel->array_count; i++) {
        void *values = slab_values(&parcel->slabs[i], &parcel->arrays[i]);
        const int bytes = parcel->count * (int)array_slice_bytes(&parcel->arrays[i]);
        if (comm->rank == writer)
            MPI_Recv(values, bytes, MPI_BYTE, owner, TAG_GATHER, comm->mpi, MPI_STATUS_IGNORE);
        else
            MPI_Send(values, bytes, MPI_BYTE, writer, TAG_GATHER, comm->mpi);
    }
    return ok && other_is_ok;
}

/* The part of the owner, or of its writer, in bringing the owner's share of a section into the file. */
static bool gather_share(struct file_draft *draft, const struct section *section, int owner, bool ok,
                         struct error *error)
{
    const int rank = draft->comm->rank, writer = writer_of(draft, owner);
    struct parcel parcel;
    for (int number = 0; plan_parcel(&parcel, draft, section, owner, number); number++) {
        ok = ok && (rank == owner ? pack(&parcel, draft, error) : make_room(&parcel, error));
        const bool arrived = (owner == writer || hand_over(draft->comm, &parcel, owner, writer, ok)) && rank == writer;
        errno = 0;
        for (int i = 0; arrived && ok && i < parcel.array_count; i++)
            ok = array_write(draft->file, &parcel.arrays[i], draft->plan.storage, &parcel.slabs[i], H5P_DEFAULT) ||
                 h5_fail(error, parcel.arrays[i].path);
        slabs_free(parcel.slabs, parcel.array_count);
    }
    return ok;
}

/* Each writer works on its own, with the ranks that follow it. */
static bool gather_and_write(struct file_draft *draft, struct error *error)
{
    const int rank = draft->comm->rank;
    const int end = rank + (rank == writer_of(draft, rank) ? draft->plan.ranks_per_writer : 1);
    bool ok = true;
    for (const struct section *section = draft->sections; section->parts; section++)
        for (int owner = rank; owner < end && first_of(draft, section, owner) < section->count; owner++)
            ok = gather_share(draft, section, owner, ok, error);
    return ok;
}

static bool write_draft(struct file_draft *draft, struct error *error)
{
    const struct comm *comm = draft->comm;
    const bool writes = comm->rank == writer_of(draft, comm->rank);
    const bool is_split = draft->plan.ranks_per_writer > 1 && draft->plan.ranks_per_writer < comm->size;
    const bool is_in_step = draft->plan.ranks_per_writer < comm->size && draft->plan.storage == STORED_COMPRESSED;
    MPI_Comm mpi = draft->plan.ranks_per_writer == 1 ? comm->mpi : MPI_COMM_SELF;
    if (is_split) MPI_Comm_split(comm->mpi, writes ? 0 : MPI_UNDEFINED, comm->rank, &mpi);
    if (writes) draft->writers = comm_of(mpi);
    const bool ok = comm_agree(comm, !writes || create_file(draft, error), error) &&
                    comm_agree(comm, (is_in_step ? write_in_step : gather_and_write)(draft, error), error) &&
                    comm_agree(comm, !writes || close_file(draft, error), error);
    if (is_split && writes) MPI_Comm_free(&mpi);
    return ok;
}

/* ---- Checking and renaming ---- */

static bool add_digest(void *context, unsigned parts, int index, struct rung_data *data, struct error *error)
{
    struct file_draft *draft = context;
    draft->found += layout_digest(draft->header, parts, index, data);
    return interrupt_check(draft->interrupt, error);
}

static bool compare(struct file_draft *draft, struct reader *reader, int first_rank, int end_rank, struct error *error)
{
    const bool same = reader->header.id == draft->header->id && reader->header.next_round == draft->header->next_round;
    draft->found = 0;
    for (const struct section *s = draft->sections; same && s->parts; s++)
        if (!reader_range(reader, s->parts, first_of(draft, s, first_rank), first_of(draft, s, end_rank), &draft->data,
                          (struct rung_handler){add_digest, draft}, error))
            return false;
    return (same && draft->found == draft->written) || FAIL(error, "the values differ");
}

/* The values of those ranks. */
static bool read_back(struct file_draft *draft, int first_rank, int end_rank, struct error *error)
{
    struct reader reader = {.path = draft->path, .kind = draft->kind};
    while (reader_attempt(&reader, error)) reader.ok = compare(draft, &reader, first_rank, end_rank, error);
    if (reader.ok) return true;
    if (reader.condition != FILE_UNREADABLE)
        error_prefix(error, "it does not read back as written (is the disk full?)");
    return comm_name_node(draft->comm, error);
}

/* Rank 0 checks what it has written alone, which the others may not see. Otherwise each checks its own values. */
static bool check_draft(struct file_draft *draft, struct error *error)
{
    const struct comm *comm = draft->comm;
    if (draft->plan.ranks_per_writer < comm->size)
        return comm_agree(comm, read_back(draft, comm->rank, comm->rank + 1, error), error);
    MPI_Allreduce(MPI_IN_PLACE, &draft->written, 1, MPI_UINT64_T, MPI_SUM, comm->mpi);
    return comm_agree(comm, comm->rank != 0 || read_back(draft, 0, comm->size, error), error);
}

bool save_file(struct output *output, enum file_kind kind, const struct run_header *header, struct rung_handler source,
               struct interrupt interrupt, struct error *error)
{
    const struct comm *comm = output->comm;
    struct file_draft draft = {
        .comm = comm, .header = header, .source = source, .interrupt = interrupt, .kind = kind, .output = output};
    draft.final_path = kind == FILE_RESULT ? output->paths.result : output->paths.checkpoint;
    draft.plan = kind == FILE_CHECKPOINT && output->suits_mpi_io ? save_plan_of(header, comm->size)
                                                                 : (struct save_plan){STORED_COMPRESSED, comm->size};
    comm_broadcast(comm, &draft.plan, sizeof draft.plan); /* Nodes may differ in their environment. */
    if (comm->rank == 0) watchdog_start(draft.final_path, layout_bytes(kind, header));
    const bool ok = begin(&draft, error) && write_draft(&draft, error) && check_draft(&draft, error) &&
                    comm_agree(comm, comm->rank != 0 || output_publish(output, kind, draft.path, error), error);
    if (!ok && comm->rank == 0) output_discard_draft(output, kind, draft.path);
    if (!ok) error_prefix(error, "cannot write %s", draft.final_path);
    watchdog_stop();
    rung_data_free(&draft.data);
    return ok;
}
