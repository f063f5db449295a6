/* Datasets that are moved slice by slice along their first axis. Columns are found by their names, so a file may have
 * more of them than this program knows, or lack those that are not required. On a parallel file, calls that write are
 * collective. */
#ifndef TERRACE_STORE_ARRAY_H
#define TERRACE_STORE_ARRAY_H

#include "store/h5.h"

enum { ARRAY_MAX_RANK = 4 };

struct array {
    char path[48];
    enum h5_cell cell;
    int rank;
    hsize_t shape[ARRAY_MAX_RANK];
    void *slice;                   /* the values of one slice in memory */
    struct columns columns;        /* in the order in which they are written; none for a plain array */
    int places[MAX_COLUMNS];       /* of each column, within a row in memory */
    bool is_required[MAX_COLUMNS]; /* in a file; any other column is real, and reads as NaN from a file that lacks it */
};

/* Makes the last axis one longer. */
void array_add_column(struct array *array, const char *name, int place, bool is_required);

size_t array_slice_bytes(const struct array *array);

/* Consecutive slices as a file has them. Starts as {0}. A single slice of a plain array is moved without a copy. */
struct slab {
    int first, count;
    char *bytes;
    int width, sources[MAX_COLUMNS]; /* after reading: the file's columns, and which of them, or -1, is each of ours */
};

void *slab_values(const struct slab *slab, const struct array *array);

/* Makes room for `count` slices from `first` on. With a count of 0, a rank only takes part in a collective write. */
MUST_CHECK bool slab_prepare(struct slab *slab, const struct array *array, int first, int count, struct error *error);
void slabs_free(struct slab *slabs, int count);

/* These copy one slice from and to array->slice. */
void slab_put(struct slab *slab, const struct array *array, int index);
void slab_take(const struct slab *slab, const struct array *array, int index);

/* Compressed chunks have HDF5's checksums, but every rank that writes any must index them all. A plain dataset has no
 * index, and a companion under /checksums with a digest of each slice. */
enum storage { STORED_COMPRESSED, STORED_PLAIN };

/* If it is compressed. */
size_t array_chunks(const struct array *array);

/* After false from these two, h5_fail says why. A plain dataset may be written by one rank alone. */
MUST_CHECK bool array_create(hid_t file, const struct array *array, enum storage storage);
MUST_CHECK bool array_write(hid_t file, const struct array *array, enum storage storage, const struct slab *slab,
                            hid_t transfer);

/* Prepares the slab itself. */
MUST_CHECK bool array_read(hid_t file, const struct array *array, int first, int count, struct slab *slab,
                           struct error *error);

#endif
