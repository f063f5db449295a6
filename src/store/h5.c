#include "store/h5.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT_BYTES = 1 << 20, COMPACT_ATTRIBUTES = 64 };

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

bool h5_close(hid_t id, bool ok)
{
    return id >= 0 && H5Idec_ref(id) >= 0 && ok;
}

hid_t h5_type(enum h5_cell cell)
{
    const hid_t types[] = {H5T_NATIVE_INT8,  H5T_NATIVE_INT16,  H5T_NATIVE_INT32,
                           H5T_NATIVE_INT64, H5T_NATIVE_UINT64, H5T_NATIVE_DOUBLE};
    return types[cell];
}

bool h5_type_is(hid_t type, enum h5_cell cell)
{
    const hid_t little[] = {H5T_STD_I8LE, H5T_STD_I16LE, H5T_STD_I32LE, H5T_STD_I64LE, H5T_STD_U64LE, H5T_IEEE_F64LE};
    const hid_t big[] = {H5T_STD_I8BE, H5T_STD_I16BE, H5T_STD_I32BE, H5T_STD_I64BE, H5T_STD_U64BE, H5T_IEEE_F64BE};
    return h5_close(type, H5Tequal(type, little[cell]) > 0 || H5Tequal(type, big[cell]) > 0);
}

/* Attributes stay in their object's header, where its checksum covers them. */
static hid_t group_creation(hid_t kind)
{
    const hid_t list = H5Pcreate(kind);
    if (H5Pset_attr_phase_change(list, COMPACT_ATTRIBUTES, COMPACT_ATTRIBUTES) >= 0) return list;
    (void)h5_close(list, false);
    return H5I_INVALID_HID;
}

hid_t h5_create(const char *path, hid_t access)
{
    const hid_t creation = group_creation(H5P_FILE_CREATE);
    const bool ready = creation >= 0 && H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0;
    const hid_t file = ready ? H5Fcreate(path, H5F_ACC_TRUNC, creation, access) : H5I_INVALID_HID;
    return h5_close(access, h5_close(creation, true)) ? file : H5I_INVALID_HID;
}

bool h5_add_group(hid_t file, const char *path)
{
    const hid_t creation = group_creation(H5P_GROUP_CREATE);
    return h5_close(creation, h5_close(H5Gcreate2(file, path, H5P_DEFAULT, creation, H5P_DEFAULT), true));
}

/* Closes `space`. */
static bool write_attribute(hid_t file, const char *path, const char *name, hid_t type, hid_t space, const void *value)
{
    const hid_t object = H5Oopen(file, path, H5P_DEFAULT);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return h5_close(space, h5_close(object, h5_close(attribute, H5Awrite(attribute, type, value) >= 0)));
}

bool h5_write_number(hid_t file, const char *path, const char *name, enum h5_cell cell, const void *value)
{
    return write_attribute(file, path, name, h5_type(cell), H5Screate(H5S_SCALAR), value);
}

/* Of fixed length, since HDF5 keeps the other kind where no checksum reaches. Closes `space`. */
static bool write_strings(hid_t file, const char *path, const char *name, size_t size, hid_t space, const void *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, size) < 0 || H5Tset_cset(type, H5T_CSET_UTF8) < 0)
        return h5_close(type, h5_close(space, false));
    return h5_close(type, write_attribute(file, path, name, type, space, text));
}

bool h5_write_text(hid_t file, const char *path, const char *name, const char *text)
{
    return write_strings(file, path, name, strlen(text) + 1, H5Screate(H5S_SCALAR), text);
}

bool h5_write_columns(hid_t file, const char *path, const struct columns *columns)
{
    const hsize_t length = (hsize_t)columns->count;
    return write_strings(file, path, "columns", COLUMN_NAME_SIZE, H5Screate_simple(1, &length, NULL), columns->names);
}

static bool is_single(hid_t attribute)
{
    const hid_t space = H5Aget_space(attribute);
    return h5_close(space, H5Sget_simple_extent_npoints(space) == 1);
}

bool h5_read_number(hid_t file, const char *path, const char *name, enum h5_cell cell, void *value)
{
    const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
    return h5_close(attribute, is_single(attribute) && h5_type_is(H5Aget_type(attribute), cell) &&
                                   H5Aread(attribute, h5_type(cell), value) >= 0);
}

bool h5_read_text(hid_t file, const char *path, const char *name, char **text)
{
    const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    const size_t size = H5Tget_size(type);
    const bool fits = is_single(attribute) && H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                      size <= MAX_TEXT_BYTES;
    *text = fits ? calloc(size + 1, 1) : NULL;
    if (h5_close(attribute, h5_close(type, *text && H5Aread(attribute, type, *text) >= 0))) return true;
    free(*text);
    *text = NULL;
    return false;
}

bool h5_read_columns(hid_t object, struct columns *columns)
{
    const hid_t attribute = H5Aopen(object, "columns", H5P_DEFAULT);
    const hid_t stored = H5Aget_type(attribute), type = H5Tcopy(stored), space = H5Aget_space(attribute);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool ok = count > 0 && count <= MAX_COLUMNS && H5Tget_class(type) == H5T_STRING &&
                    H5Tis_variable_str(type) == 0 && H5Tset_size(type, COLUMN_NAME_SIZE) >= 0 &&
                    H5Aread(attribute, type, columns->names) >= 0;
    columns->count = ok ? (int)count : 0;
    return h5_close(attribute, h5_close(stored, h5_close(type, h5_close(space, ok))));
}
