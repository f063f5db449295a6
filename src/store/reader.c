#include "store/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/disk.h"
#include "store/validity.h"

static bool unreadable(struct reader *reader, int cause, struct error *error)
{
    reader->condition = FILE_UNREADABLE;
    return FAIL(error, "cannot read %s: %s", reader->path, strerror(cause));
}

bool reader_damaged(struct reader *reader, struct error *error)
{
    if (h5_system_error()) return unreadable(reader, errno, error);
    reader->condition = FILE_DAMAGED;
    error->status = STATUS_FAILED;
    error_prefix(error, "%s is damaged", reader->path);
    return false;
}

static bool cannot_open(struct reader *reader, struct error *error)
{
    const int cause = errno;
    char target[PATH_SIZE];
    (void)unreadable(reader, cause, error);
    if ((cause == ENOENT || cause == ENOTDIR) && disk_follow_link(reader->path, target, error))
        reader->condition = FILE_MISSING;
    return false;
}

/* The start of an HDF5 file. From version 3 on, the flags say whether a program has it open for writing. */
struct superblock {
    char signature[8];
    unsigned char version, offset_size, length_size, flags;
};

static bool read_superblock(struct reader *reader, struct superblock *superblock, struct error *error)
{
    struct stat facts;
    const int file = open(reader->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return cannot_open(reader, error);
    const bool ok = (fstat(file, &facts) == 0 || unreadable(reader, errno, error)) &&
                    (S_ISREG(facts.st_mode) || FAIL(error, "%s is not a regular file", reader->path)) &&
                    (pread(file, superblock, sizeof *superblock, 0) >= 0 || unreadable(reader, errno, error));
    (void)close(file); /* It was only read. */
    return ok;
}

static bool open_file(struct reader *reader, struct error *error)
{
    const char *path = reader->path;
    struct superblock superblock = {0};
    if (!read_superblock(reader, &superblock, error) || !h5_start(error)) return false;
    const bool is_hdf5 = memcmp(superblock.signature, "\211HDF\r\n\032\n", sizeof superblock.signature) == 0;
    if (is_hdf5 && superblock.version == 3 && superblock.flags & 1) {
        reader->condition = FILE_UNREADABLE;
        return FAIL(error, "%s is open for writing in another program; close it there, or use h5clear -s if that died",
                    path);
    }
    errno = 0;
    reader->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (reader->file >= 0) return true;
    if (is_hdf5 || h5_system_error())
        return FAIL(error, "HDF5 cannot open it; is it cut short?") || reader_damaged(reader, error);
    reader->condition = FILE_NOT_HDF5;
    return FAIL(error, "%s is not a terrace file, or is damaged: it is not HDF5", path);
}

static bool lacks(struct reader *reader, const char *attribute, struct error *error)
{
    error_set(error, STATUS_FAILED, "the attribute %s is missing or unreadable", attribute);
    return reader_damaged(reader, error);
}

static bool check_kind(struct reader *reader, struct error *error)
{
    char *format = NULL;
    if (!h5_read_text(reader->file, "/", "format", &format) &&
        (h5_system_error() || H5Aexists(reader->file, "format") < 0))
        return lacks(reader, "format", error);
    const bool result = format && strcmp(format, layout_format(FILE_RESULT)) == 0;
    const bool checkpoint = format && strcmp(format, layout_format(FILE_CHECKPOINT)) == 0;
    free(format);
    if (!result && !checkpoint) return FAIL(error, "%s is a foreign HDF5 file, not a terrace file", reader->path);
    if (result == (reader->kind == FILE_RESULT)) return true;
    return FAIL(error, "%s is %s", reader->path,
                result ? "a result file, not a checkpoint" : "a checkpoint, not a result file");
}

static bool check_version(struct reader *reader, struct error *error)
{
    int64_t version;
    if (!h5_read_number(reader->file, "/", "format_version", CELL_INT64, &version) || version < 1)
        return lacks(reader, "format_version", error);
    reader->format = version;
    if (version <= FORMAT_VERSION) return true;
    return FAIL(error, "%s has the newer format %" PRId64 ", and this terrace reads up to format %d; use a newer one",
                reader->path, version, FORMAT_VERSION);
}

static bool read_origin(struct reader *reader)
{
    char *path = NULL;
    if (run_start_kind(&reader->header.settings) != START_FROM_PATH) return true;
    if (!h5_read_text(reader->file, "/", "started_from", &path)) return false;
    (void)snprintf(reader->header.started_from, sizeof reader->header.started_from, "%s", path);
    free(path);
    return true;
}

/* Few files have it. A verdict that this program does not know is passed over. */
static bool read_blockage(struct reader *reader)
{
    char *name = NULL;
    const htri_t exists = H5Aexists_by_name(reader->file, "/progress", "blocked_by", H5P_DEFAULT);
    if (exists == 0) return true;
    if (exists < 0 || !h5_read_text(reader->file, "/progress", "blocked_by", &name)) return false;
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        if (strcmp(name, VERDICTS[verdict].name) == 0) reader->header.progress.blocked_by = verdict;
    free(name);
    return true;
}

static bool read_header(struct reader *reader, struct error *error)
{
    struct run_header *header = &reader->header;
    /* Format 1 has one copy, and no precision. */
    header->live_copies = header->progress.copies = 1;
    header->progress.precision_reached = INFINITY;
    for (const struct number *n = HEADER_NUMBERS; n->name; n++)
        if (n->since <= reader->format &&
            !h5_read_number(reader->file, n->path, n->name, n->cell, (char *)header + n->offset))
            return lacks(reader, n->name, error);
    int64_t complete;
    if (!h5_read_number(reader->file, "/", "complete", CELL_INT64, &complete)) return lacks(reader, "complete", error);
    header->progress.complete = complete != 0;
    if (!h5_read_text(reader->file, "/", "settings", &reader->settings_text)) return lacks(reader, "settings", error);
    if (!run_settings_parse(&header->settings, reader->settings_text, error)) return reader_damaged(reader, error);
    if (!read_origin(reader)) return lacks(reader, "started_from", error);
    if (!read_blockage(reader)) return lacks(reader, "blocked_by", error);
    if (reader->format == 1) header->settings.copies = 1;
    return run_header_check(header, error) || reader_damaged(reader, error);
}

/* Closes the file, and says whether to open it again. */
static bool end_attempt(struct reader *reader)
{
    if (reader->file >= 0) (void)H5Fclose(reader->file); /* It was only read. */
    free(reader->settings_text);
    reader->settings_text = NULL;
    if (reader->ok) return false;
    if (!is_broken(reader->condition))
        return reader->condition == FILE_UNREADABLE && disk_try_again(reader->attempts - 1);
    const bool is_first_time = !reader->looked_broken;
    reader->looked_broken = true;
    return is_first_time;
}

bool reader_attempt(struct reader *reader, struct error *error)
{
    while (reader->attempts == 0 || end_attempt(reader)) {
        reader->attempts++;
        reader->file = H5I_INVALID_HID;
        reader->condition = FILE_UNSUITABLE;
        reader->header = (struct run_header){0};
        if (open_file(reader, error) && check_kind(reader, error) && check_version(reader, error) &&
            read_header(reader, error)) {
            reader->condition = FILE_GOOD;
            return true;
        }
    }
    return false;
}

/* Rungs that are on their way from a file. */
struct reading {
    struct reader *reader;
    unsigned parts;
    struct rung_data *data;
    struct rung_handler handler;
    double colder; /* the temperature of the rung before */
    int array_count;
    struct array arrays[LAYOUT_MAX_ARRAYS];
    struct slab slabs[LAYOUT_MAX_ARRAYS];
};

/* Each rung is compared with the one below it, whichever rank reads that. */
static bool read_colder(struct reading *reading, int rung, struct error *error)
{
    if (!(reading->parts & PART_LADDER) || rung == 0) return true;
    if (!array_read(reading->reader->file, reading->arrays, rung - 1, 1, reading->slabs, error)) return false;
    reading->colder = reading->data->state.temperature;
    return true;
}

static bool take_one(struct reading *reading, int index, struct error *error)
{
    const struct run_header *header = &reading->reader->header;
    struct rung_data *data = reading->data;
    for (int i = 0; i < reading->array_count; i++) slab_take(&reading->slabs[i], &reading->arrays[i], index);
    if (reading->parts & PART_HISTOGRAMS) {
        data->record->copies = header->progress.copies;
        data->record->rounds = progress_rounds_of_copy(&header->progress);
        data->record->block_rounds = record_stretch_after(data->record->copies, data->record->rounds);
    }
    const bool rises = !(reading->parts & PART_LADDER) || data->state.temperature > reading->colder;
    reading->colder = data->state.temperature;
    return rung_data_check(data, header, reading->parts, error) &&
           (rises || FAIL(error, "its temperatures do not rise"));
}

static bool read_slabs(struct reading *reading, int first, int count, struct error *error)
{
    struct reader *reader = reading->reader;
    const struct rung_handler handler = reading->handler;
    errno = 0;
    if (!read_colder(reading, first, error)) return reader_damaged(reader, error);
    for (int i = 0; i < reading->array_count; i++)
        if (!array_read(reader->file, &reading->arrays[i], first, count, &reading->slabs[i], error))
            return reader_damaged(reader, error);
    for (int index = first; index < first + count; index++) {
        if (!take_one(reading, index, error)) return reader_damaged(reader, error);
        if (handler.move && !handler.move(handler.context, reading->parts, index, reading->data, error)) return false;
    }
    return true;
}

bool reader_range(struct reader *reader, unsigned parts, int first, int end, struct rung_data *data,
                  struct rung_handler handler, struct error *error)
{
    if (reader->format == 1) parts &= ~(unsigned)PART_TRACE;
    struct reading reading = {.reader = reader, .parts = parts, .data = data, .handler = handler};
    reading.array_count = layout_arrays(&reader->header, parts, data, reading.arrays);
    const int length = layout_slab_length(&reader->header, parts);
    bool ok = true;
    for (; ok && first < end; first += length)
        ok = read_slabs(&reading, first, end - first < length ? end - first : length, error);
    slabs_free(reading.slabs, reading.array_count);
    return ok;
}

bool reader_rung(struct reader *reader, int rung, unsigned parts, struct rung_data *data, struct error *error)
{
    return reader_range(reader, parts, rung, rung + 1, data, (struct rung_handler){0}, error);
}
