/* HDF5 calls that close what they open and check types and shapes. On a parallel file, those that write are
 * collective. They return false on failure, and h5_fail then says why. */
#ifndef TERRACE_STORE_H5_H
#define TERRACE_STORE_H5_H

#include <hdf5.h>

#include "base/error.h"

enum cell { CELL_INT8, CELL_INT16, CELL_INT32, CELL_INT64, CELL_UINT64, CELL_DOUBLE };

enum { ARRAY_MAX_RANK = 4, COLUMN_NAME_SIZE = 24 };

/* A dataset with one slice per rung. */
struct array {
    const char *path;
    enum cell cell;
    int rank;
    hsize_t shape[ARRAY_MAX_RANK]; /* shape[0] is the number of rungs */
    void *slice;                   /* one rung's values in memory */
};

/* Any number of times, and the first time before MPI_Init. */
MUST_CHECK bool h5_start(struct error *error);

/* After calls that failed, before which the caller has cleared errno. The first gives the errno of the disk's fault, or
 * 0 if there was none. The second sets the error, and returns false. */
int h5_system_error(void);
bool h5_fail(struct error *error, const char *what);

/* Creates a file in the format of HDF5 1.10, whose metadata all have checksums. Closes `access`. Negative on failure.
 */
hid_t h5_create(const char *path, hid_t access);
MUST_CHECK bool h5_add_group(hid_t file, const char *path);

/* Attributes of the object at `path`. The text that is read is to be freed. */
MUST_CHECK bool h5_write_number(hid_t file, const char *path, const char *name, enum cell cell, const void *value);
MUST_CHECK bool h5_read_number(hid_t file, const char *path, const char *name, enum cell cell, void *value);
MUST_CHECK bool h5_write_text(hid_t file, const char *path, const char *name, const char *text);
MUST_CHECK bool h5_read_text(hid_t file, const char *path, const char *name, char **text);
MUST_CHECK bool h5_write_columns(hid_t file, const char *path, char (*names)[COLUMN_NAME_SIZE], int count);

size_t array_slice_bytes(const struct array *array);
MUST_CHECK bool array_create(hid_t file, const struct array *array);

/* A negative `rung` takes part in a collective transfer with nothing to write. */
MUST_CHECK bool array_write(hid_t file, const struct array *array, int rung, hid_t transfer);
MUST_CHECK bool array_read(hid_t file, const struct array *array, int rung, struct error *error);

#endif
