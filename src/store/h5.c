#include "store/h5.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_BYTES = 1 << 21, MAX_TEXT_BYTES = 1 << 20, DEFLATE_LEVEL = 1, COMPACT_ATTRIBUTES = 64 };

bool h5_start(struct error *error)
{
    /* Files are never changed in place, and many cluster file systems refuse HDF5's locks. */
    if (setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1) != 0) return FAIL(error, "out of memory");
    /* After a failed write, HDF5's clean-up at exit or in MPI_Finalize crashes or hangs. Opened this way, it has none.
     */
    (void)H5dont_atexit();
    return (H5open() >= 0 && H5Eset_auto2(H5E_DEFAULT, NULL, NULL) >= 0) || FAIL(error, "cannot start HDF5");
}

/* The errors left out are those that the C library leaves behind in calls that succeed. */
int h5_system_error(void)
{
    const bool stray = errno == ENOENT || errno == ENOTDIR || errno == EINVAL || errno == ENOTTY || errno == ERANGE ||
                       errno == EDOM || errno == EAGAIN || errno == EINTR || errno == EEXIST;
    return stray ? 0 : errno;
}

bool h5_fail(struct error *error, const char *what)
{
    const int cause = h5_system_error();
    return cause ? FAIL(error, "%s", strerror(cause)) : FAIL(error, "HDF5 failed at %s; is the disk full?", what);
}

/* Closes an object of any kind, and passes on whether all went well so far. */
static bool close_id(hid_t id, bool ok)
{
    return id >= 0 && H5Idec_ref(id) >= 0 && ok;
}

static hid_t memory_type(enum cell cell)
{
    const hid_t types[] = {H5T_NATIVE_INT8,  H5T_NATIVE_INT16,  H5T_NATIVE_INT32,
                           H5T_NATIVE_INT64, H5T_NATIVE_UINT64, H5T_NATIVE_DOUBLE};
    return types[cell];
}

/* In either byte order. Any other conversion could round or clip unnoticed. Closes `type`. */
static bool type_is(hid_t type, enum cell cell)
{
    const hid_t little[] = {H5T_STD_I8LE, H5T_STD_I16LE, H5T_STD_I32LE, H5T_STD_I64LE, H5T_STD_U64LE, H5T_IEEE_F64LE};
    const hid_t big[] = {H5T_STD_I8BE, H5T_STD_I16BE, H5T_STD_I32BE, H5T_STD_I64BE, H5T_STD_U64BE, H5T_IEEE_F64BE};
    return close_id(type, H5Tequal(type, little[cell]) > 0 || H5Tequal(type, big[cell]) > 0);
}

/* Attributes stay in their object's header, where its checksum covers them. */
static hid_t group_creation(hid_t kind)
{
    const hid_t list = H5Pcreate(kind);
    if (H5Pset_attr_phase_change(list, COMPACT_ATTRIBUTES, COMPACT_ATTRIBUTES) >= 0) return list;
    (void)close_id(list, false);
    return H5I_INVALID_HID;
}

hid_t h5_create(const char *path, hid_t access)
{
    const hid_t creation = group_creation(H5P_FILE_CREATE);
    const bool ready = creation >= 0 && H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0;
    const hid_t file = ready ? H5Fcreate(path, H5F_ACC_TRUNC, creation, access) : H5I_INVALID_HID;
    return close_id(access, close_id(creation, true)) ? file : H5I_INVALID_HID;
}

bool h5_add_group(hid_t file, const char *path)
{
    const hid_t creation = group_creation(H5P_GROUP_CREATE);
    return close_id(creation, close_id(H5Gcreate2(file, path, H5P_DEFAULT, creation, H5P_DEFAULT), true));
}

/* Closes `space`. */
static bool write_attribute(hid_t file, const char *path, const char *name, hid_t type, hid_t space, const void *value)
{
    const hid_t object = H5Oopen(file, path, H5P_DEFAULT);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return close_id(space, close_id(object, close_id(attribute, H5Awrite(attribute, type, value) >= 0)));
}

bool h5_write_number(hid_t file, const char *path, const char *name, enum cell cell, const void *value)
{
    return write_attribute(file, path, name, memory_type(cell), H5Screate(H5S_SCALAR), value);
}

/* Of fixed length, since HDF5 keeps the other kind where no checksum reaches. Closes `space`. */
static bool write_strings(hid_t file, const char *path, const char *name, size_t size, hid_t space, const void *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, size) < 0 || H5Tset_cset(type, H5T_CSET_UTF8) < 0)
        return close_id(type, close_id(space, false));
    return close_id(type, write_attribute(file, path, name, type, space, text));
}

bool h5_write_text(hid_t file, const char *path, const char *name, const char *text)
{
    return write_strings(file, path, name, strlen(text) + 1, H5Screate(H5S_SCALAR), text);
}

bool h5_write_columns(hid_t file, const char *path, char (*names)[COLUMN_NAME_SIZE], int count)
{
    const hsize_t length = (hsize_t)count;
    return write_strings(file, path, "columns", COLUMN_NAME_SIZE, H5Screate_simple(1, &length, NULL), names);
}

static bool is_single(hid_t attribute)
{
    const hid_t space = H5Aget_space(attribute);
    return close_id(space, H5Sget_simple_extent_npoints(space) == 1);
}

bool h5_read_number(hid_t file, const char *path, const char *name, enum cell cell, void *value)
{
    const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
    return close_id(attribute, is_single(attribute) && type_is(H5Aget_type(attribute), cell) &&
                                   H5Aread(attribute, memory_type(cell), value) >= 0);
}

bool h5_read_text(hid_t file, const char *path, const char *name, char **text)
{
    const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    const size_t size = H5Tget_size(type);
    const bool fits = is_single(attribute) && H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                      size <= MAX_TEXT_BYTES;
    *text = fits ? calloc(size + 1, 1) : NULL;
    if (close_id(attribute, close_id(type, *text && H5Aread(attribute, type, *text) >= 0))) return true;
    free(*text);
    *text = NULL;
    return false;
}

size_t array_slice_bytes(const struct array *array)
{
    size_t bytes = H5Tget_size(memory_type(array->cell));
    for (int i = 1; i < array->rank; i++) bytes *= (size_t)array->shape[i];
    return bytes;
}

/* No chunk spans two rungs, so each has one writer. Large slices are cut into equal bands. */
static void choose_chunk(const struct array *array, hsize_t chunk[ARRAY_MAX_RANK])
{
    const hsize_t bands = (array_slice_bytes(array) + CHUNK_BYTES - 1) / CHUNK_BYTES;
    memcpy(chunk, array->shape, sizeof array->shape);
    chunk[0] = 1;
    chunk[1] = (chunk[1] + bands - 1) / bands;
}

/* Deflate is on every array, however small: a chunk wiped to zeros passes Fletcher's checksum, but does not inflate. */
bool array_create(hid_t file, const struct array *array)
{
    hsize_t chunk[ARRAY_MAX_RANK];
    choose_chunk(array, chunk);
    const hid_t space = H5Screate_simple(array->rank, array->shape, NULL), list = H5Pcreate(H5P_DATASET_CREATE);
    const bool ok =
        H5Pset_chunk(list, array->rank, chunk) >= 0 && H5Pset_deflate(list, DEFLATE_LEVEL) >= 0 &&
        H5Pset_fletcher32(list) >= 0 &&
        close_id(H5Dcreate2(file, array->path, memory_type(array->cell), space, H5P_DEFAULT, list, H5P_DEFAULT), true);
    return close_id(space, close_id(list, ok));
}

static bool transfer_slice(hid_t dataset, const struct array *array, int rung, bool writing, hid_t transfer)
{
    const hsize_t start[ARRAY_MAX_RANK] = {(hsize_t)rung};
    hsize_t count[ARRAY_MAX_RANK];
    memcpy(count, array->shape, sizeof count);
    count[0] = 1;
    const hid_t stored = H5Dget_space(dataset), memory = H5Screate_simple(array->rank, count, NULL);
    const hid_t type = memory_type(array->cell);
    const bool selected = rung < 0 ? H5Sselect_none(stored) >= 0 && H5Sselect_none(memory) >= 0
                                   : H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL) >= 0;
    const bool ok = selected && (writing ? H5Dwrite(dataset, type, memory, stored, transfer, array->slice)
                                         : H5Dread(dataset, type, memory, stored, transfer, array->slice)) >= 0;
    return close_id(stored, close_id(memory, ok));
}

bool array_write(hid_t file, const struct array *array, int rung, hid_t transfer)
{
    const hid_t dataset = H5Dopen2(file, array->path, H5P_DEFAULT);
    /* Closing is collective too, and after a failure the other ranks may never come to it. */
    return transfer_slice(dataset, array, rung, true, transfer) && close_id(dataset, true);
}

static bool has_shape(hid_t dataset, const struct array *array)
{
    hsize_t shape[ARRAY_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    return close_id(space, H5Sget_simple_extent_ndims(space) == array->rank &&
                               H5Sget_simple_extent_dims(space, shape, NULL) >= 0 &&
                               memcmp(shape, array->shape, (size_t)array->rank * sizeof *shape) == 0);
}

static const char *read_slice(hid_t dataset, const struct array *array, int rung)
{
    if (dataset < 0) return "is missing or unreadable";
    if (!type_is(H5Dget_type(dataset), array->cell)) return "has the wrong type";
    if (!has_shape(dataset, array)) return "has the wrong shape";
    return transfer_slice(dataset, array, rung, false, H5P_DEFAULT) ? NULL : "is unreadable or fails its checksum";
}

bool array_read(hid_t file, const struct array *array, int rung, struct error *error)
{
    const hid_t dataset = H5Dopen2(file, array->path, H5P_DEFAULT);
    const char *fault = read_slice(dataset, array, rung);
    return close_id(dataset, !fault) || FAIL(error, "%s %s", array->path, fault ? fault : "cannot be closed");
}
