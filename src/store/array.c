#include "store/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "store/disk.h"

#define CHECKSUMS "/checksums"

enum { CHUNK_BYTES = 1 << 21, DEFLATE_LEVEL = 1 };

void array_add_column(struct array *array, const char *name, int place, bool is_required)
{
    array->is_required[array->columns.count] = is_required;
    array->places[array->columns.count] = place;
    (void)snprintf(array->columns.names[array->columns.count], COLUMN_NAME_SIZE, "%s", name);
    array->shape[array->rank - 1] = (hsize_t)++array->columns.count;
}

static size_t cell_bytes(const struct array *array)
{
    return array->cell == CELL_INT8 ? 1 : array->cell == CELL_INT16 ? 2 : array->cell == CELL_INT32 ? 4 : 8;
}

size_t array_slice_bytes(const struct array *array)
{
    size_t bytes = cell_bytes(array);
    for (int i = 1; i < array->rank; i++) bytes *= (size_t)array->shape[i];
    return bytes;
}

/* ---- Between memory and a slab ---- */

/* A file may have more or fewer columns than the array. */
static size_t stored_slice_bytes(const struct slab *slab, const struct array *array)
{
    const size_t bytes = array_slice_bytes(array);
    return array->columns.count ? bytes / (size_t)array->columns.count * (size_t)slab->width : bytes;
}

static bool make_room(struct slab *slab, const struct array *array, int first, int count)
{
    slabs_free(slab, 1);
    slab->first = first;
    slab->count = count;
    if (count == 0 || (count == 1 && !array->columns.count)) return true;
    slab->bytes = malloc((size_t)count * stored_slice_bytes(slab, array));
    return slab->bytes;
}

void *slab_values(const struct slab *slab, const struct array *array)
{
    return slab->bytes ? slab->bytes : array->slice;
}

bool slab_prepare(struct slab *slab, const struct array *array, int first, int count, struct error *error)
{
    slab->width = array->columns.count;
    return make_room(slab, array, first, count) || FAIL(error, "out of memory");
}

void slabs_free(struct slab *slabs, int count)
{
    for (int i = 0; i < count; i++) {
        free(slabs[i].bytes);
        slabs[i].bytes = NULL;
    }
}

/* The usual size is spelt out, so that it is copied without a call. */
static void copy_cell(char *to, const char *from, size_t size)
{
    if (size == sizeof(double))
        memcpy(to, from, sizeof(double));
    else
        memcpy(to, from, size);
}

void slab_put(struct slab *slab, const struct array *array, int index)
{
    if (!slab->bytes) return;
    const size_t size = cell_bytes(array), bytes = array_slice_bytes(array), width = (size_t)array->columns.count;
    char *stored = slab->bytes + (size_t)(index - slab->first) * bytes;
    if (!width) memcpy(stored, array->slice, bytes);
    for (size_t row = 0; width && row < bytes; row += width * size)
        for (size_t i = 0; i < width; i++)
            copy_cell(stored + row + i * size, (char *)array->slice + row + (size_t)array->places[i] * size, size);
}

void slab_take(const struct slab *slab, const struct array *array, int index)
{
    static const double unknown = NAN;
    if (!slab->bytes) return;
    const size_t size = cell_bytes(array), bytes = array_slice_bytes(array), width = (size_t)array->columns.count;
    const char *stored = slab->bytes + (size_t)(index - slab->first) * stored_slice_bytes(slab, array);
    if (!width) memcpy(array->slice, stored, bytes);
    for (size_t row = 0; width && row < bytes; row += width * size, stored += (size_t)slab->width * size)
        for (size_t i = 0; i < width; i++)
            copy_cell((char *)array->slice + row + (size_t)array->places[i] * size,
                      slab->sources[i] < 0 ? (const char *)&unknown : stored + (size_t)slab->sources[i] * size, size);
}

/* ---- Between a slab and a file ---- */

/* No chunk spans two slices, so each has one writer. Large slices are cut into equal bands. */
static void choose_chunk(const struct array *array, hsize_t chunk[ARRAY_MAX_RANK])
{
    const hsize_t bands = (array_slice_bytes(array) + CHUNK_BYTES - 1) / CHUNK_BYTES;
    memcpy(chunk, array->shape, sizeof array->shape);
    chunk[0] = 1;
    chunk[1] = (chunk[1] + bands - 1) / bands;
}

size_t array_chunks(const struct array *array)
{
    hsize_t chunk[ARRAY_MAX_RANK];
    choose_chunk(array, chunk);
    return array->shape[0] * (array->rank > 1 && chunk[1] > 0 ? (array->shape[1] + chunk[1] - 1) / chunk[1] : 1);
}

/* Deflate is on every array, however small: a chunk wiped to zeros passes Fletcher's checksum, but does not inflate. */
static bool set_storage(hid_t list, const struct array *array, enum storage storage)
{
    hsize_t chunk[ARRAY_MAX_RANK];
    choose_chunk(array, chunk);
    if (storage == STORED_PLAIN)
        return H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY) >= 0 && H5Pset_fill_time(list, H5D_FILL_TIME_NEVER) >= 0;
    return H5Pset_chunk(list, array->rank, chunk) >= 0 && H5Pset_deflate(list, DEFLATE_LEVEL) >= 0 &&
           H5Pset_fletcher32(list) >= 0;
}

static bool create_dataset(hid_t file, const struct array *array, enum storage storage)
{
    const hid_t space = H5Screate_simple(array->rank, array->shape, NULL), list = H5Pcreate(H5P_DATASET_CREATE);
    const hid_t link = H5Pcreate(H5P_LINK_CREATE);
    const bool ok = set_storage(list, array, storage) && H5Pset_create_intermediate_group(link, true) >= 0 &&
                    h5_close(H5Dcreate2(file, array->path, h5_type(array->cell), space, link, list, H5P_DEFAULT), true);
    return h5_close(space, h5_close(list, h5_close(link, ok))) &&
           (!array->columns.count || h5_write_columns(file, array->path, &array->columns));
}

/* `digests` is room for those of a slab, or NULL. */
static struct array checksums_of(const struct array *array, void *digests)
{
    struct array checksums = {.cell = CELL_UINT64, .rank = 1, .shape = {array->shape[0]}, .slice = digests};
    (void)snprintf(checksums.path, sizeof checksums.path, CHECKSUMS "%.*s",
                   (int)(sizeof checksums.path - sizeof CHECKSUMS), array->path);
    return checksums;
}

bool array_create(hid_t file, const struct array *array, enum storage storage)
{
    const struct array checksums = checksums_of(array, NULL);
    return create_dataset(file, array, storage) &&
           (storage == STORED_COMPRESSED || create_dataset(file, &checksums, storage));
}

static void shape_in_file(const struct array *array, const struct slab *slab, hsize_t shape[ARRAY_MAX_RANK])
{
    memcpy(shape, array->shape, sizeof array->shape);
    if (array->columns.count) shape[array->rank - 1] = (hsize_t)slab->width;
}

static bool transfer_slab(hid_t dataset, const struct array *array, const struct slab *slab, bool writing,
                          hid_t transfer)
{
    const hsize_t start[ARRAY_MAX_RANK] = {(hsize_t)slab->first};
    hsize_t count[ARRAY_MAX_RANK];
    shape_in_file(array, slab, count);
    count[0] = slab->count ? (hsize_t)slab->count : 1;
    void *values = slab_values(slab, array);
    const hid_t stored = H5Dget_space(dataset), memory = H5Screate_simple(array->rank, count, NULL);
    const hid_t type = h5_type(array->cell);
    const bool selected = slab->count ? H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL) >= 0
                                      : H5Sselect_none(stored) >= 0 && H5Sselect_none(memory) >= 0;
    const bool ok = selected && (writing ? H5Dwrite(dataset, type, memory, stored, transfer, values)
                                         : H5Dread(dataset, type, memory, stored, transfer, values)) >= 0;
    return h5_close(stored, h5_close(memory, ok));
}

static bool write_slab(hid_t file, const struct array *array, const struct slab *slab, hid_t transfer)
{
    const hid_t dataset = H5Dopen2(file, array->path, H5P_DEFAULT);
    /* Closing is collective too, and after a failure the other ranks may never come to it. */
    return transfer_slab(dataset, array, slab, true, transfer) && h5_close(dataset, true);
}

/* It starts from the slice's number, so one of zeros, or one in another's place, does not pass. */
static uint64_t slice_digest(const struct slab *slab, const struct array *array, int at)
{
    const size_t bytes = stored_slice_bytes(slab, array);
    return digest_add((uint64_t)slab->first + (uint64_t)at + 1, (char *)slab_values(slab, array) + (size_t)at * bytes,
                      bytes);
}

static bool write_checksums(hid_t file, const struct array *array, const struct slab *slab, hid_t transfer)
{
    uint64_t *digests = calloc((size_t)slab->count + 1, sizeof *digests);
    if (!digests) return false;
    for (int at = 0; at < slab->count; at++) digests[at] = slice_digest(slab, array, at);
    const struct array checksums = checksums_of(array, digests);
    const bool ok = write_slab(file, &checksums, &(struct slab){.first = slab->first, .count = slab->count}, transfer);
    free(digests);
    return ok;
}

bool array_write(hid_t file, const struct array *array, enum storage storage, const struct slab *slab, hid_t transfer)
{
    return write_slab(file, array, slab, transfer) &&
           (storage == STORED_COMPRESSED || write_checksums(file, array, slab, transfer));
}

static bool find_columns(hid_t dataset, const struct array *array, struct slab *slab)
{
    struct columns found;
    if (!h5_read_columns(dataset, &found)) return false;
    slab->width = found.count;
    for (int i = 0; i < array->columns.count; i++) {
        int source = found.count - 1;
        while (source >= 0 && strncmp(found.names[source], array->columns.names[i], COLUMN_NAME_SIZE) != 0) source--;
        if (source < 0 && array->is_required[i]) return false;
        slab->sources[i] = source;
    }
    return true;
}

static bool has_shape(hid_t dataset, const struct array *array, const struct slab *slab)
{
    hsize_t found[ARRAY_MAX_RANK], expected[ARRAY_MAX_RANK];
    shape_in_file(array, slab, expected);
    const hid_t space = H5Dget_space(dataset);
    return h5_close(space, H5Sget_simple_extent_ndims(space) == array->rank &&
                               H5Sget_simple_extent_dims(space, found, NULL) >= 0 &&
                               memcmp(found, expected, (size_t)array->rank * sizeof *found) == 0);
}

static const char *read_slab(hid_t dataset, const struct array *array, int first, int count, struct slab *slab)
{
    if (dataset < 0) return "is missing or unreadable";
    if (!h5_type_is(H5Dget_type(dataset), array->cell)) return "has the wrong type";
    if (array->columns.count && !find_columns(dataset, array, slab)) return "lacks a column, or their names";
    if (!has_shape(dataset, array, slab)) return "has the wrong shape";
    if (!make_room(slab, array, first, count)) return "does not fit into memory";
    return transfer_slab(dataset, array, slab, false, H5P_DEFAULT) ? NULL : "is unreadable or fails its checksum";
}

static bool read_dataset(hid_t file, const struct array *array, int first, int count, struct slab *slab,
                         struct error *error)
{
    const hid_t dataset = H5Dopen2(file, array->path, H5P_DEFAULT);
    const char *fault = read_slab(dataset, array, first, count, slab);
    return h5_close(dataset, !fault) || FAIL(error, "%s %s", array->path, fault ? fault : "cannot be closed");
}

static bool verify_checksums(hid_t file, const struct array *array, const struct slab *slab, struct error *error)
{
    const htri_t is_plain = H5Lexists(file, CHECKSUMS, H5P_DEFAULT);
    if (is_plain <= 0) return is_plain == 0 || FAIL(error, CHECKSUMS " is unreadable");
    uint64_t digest = 0;
    const struct array checksums = checksums_of(array, &digest);
    struct slab digests = {0};
    bool ok = read_dataset(file, &checksums, slab->first, slab->count, &digests, error);
    for (int at = 0; ok && at < slab->count; at++) {
        slab_take(&digests, &checksums, slab->first + at);
        ok = digest == slice_digest(slab, array, at) || FAIL(error, "%s fails its checksum", array->path);
    }
    slabs_free(&digests, 1);
    return ok;
}

bool array_read(hid_t file, const struct array *array, int first, int count, struct slab *slab, struct error *error)
{
    return read_dataset(file, array, first, count, slab, error) && verify_checksums(file, array, slab, error);
}
