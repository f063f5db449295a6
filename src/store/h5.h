/* HDF5 calls that close what they open and check types and shapes. On a parallel file, those that write are
 * collective. They return false on failure, and h5_fail then says why. */
#ifndef TERRACE_STORE_H5_H
#define TERRACE_STORE_H5_H

#include <hdf5.h>

#include "base/error.h"

enum h5_cell { CELL_INT8, CELL_INT16, CELL_INT32, CELL_INT64, CELL_UINT64, CELL_DOUBLE };

enum { MAX_COLUMNS = 96, COLUMN_NAME_SIZE = 24 };

/* The attribute "columns" of a dataset whose last axis is a row of different things. */
struct columns {
    int count;
    char names[MAX_COLUMNS][COLUMN_NAME_SIZE];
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
MUST_CHECK bool h5_write_number(hid_t file, const char *path, const char *name, enum h5_cell cell, const void *value);
MUST_CHECK bool h5_read_number(hid_t file, const char *path, const char *name, enum h5_cell cell, void *value);
MUST_CHECK bool h5_write_text(hid_t file, const char *path, const char *name, const char *text);
MUST_CHECK bool h5_read_text(hid_t file, const char *path, const char *name, char **text);
MUST_CHECK bool h5_write_columns(hid_t file, const char *path, const struct columns *columns);
MUST_CHECK bool h5_read_columns(hid_t object, struct columns *columns);

/* Closes an object of any kind, and passes on whether all went well so far. */
bool h5_close(hid_t id, bool ok);

hid_t h5_type(enum h5_cell cell);

/* In either byte order. Any other conversion could round or clip unnoticed. Closes `type`. */
bool h5_type_is(hid_t type, enum h5_cell cell);

#endif
