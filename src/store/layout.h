/* Where everything is in format 1 (docs/files.md). A checkpoint is a result file with one more group.
 * Every later version must read this format: add names and columns, but change nothing without raising FORMAT_VERSION.
 */
#ifndef TERRACE_STORE_LAYOUT_H
#define TERRACE_STORE_LAYOUT_H

#include "store/array.h"
#include "store/state.h"

enum { FORMAT_VERSION = 1, LAYOUT_MAX_ARRAYS = 16, LAYOUT_MAX_NUMBERS = 16 };

enum file_kind { FILE_RESULT, FILE_CHECKPOINT, FILE_KIND_COUNT };

/* An attribute, and its place in memory. */
struct number {
    const char *path, *name;
    enum h5_cell cell;
    void *value;
};

/* The value of the attribute "format". */
const char *layout_format(enum file_kind kind);
unsigned layout_parts(enum file_kind kind);

/* These list the attributes that hold a header's numbers and the datasets that hold a rung, and return how many. */
int layout_numbers(struct run_header *header, struct number numbers[LAYOUT_MAX_NUMBERS]);
int layout_arrays(const struct run_header *header, unsigned parts, struct rung_data *data,
                  struct array arrays[LAYOUT_MAX_ARRAYS]);

/* Writes all but the rungs' values. Collective on a parallel file. */
MUST_CHECK bool layout_create(hid_t file, enum file_kind kind, const struct run_header *header);

/* An upper bound on the size of the file. */
size_t layout_bytes(enum file_kind kind, const struct run_header *header);

/* A hash, to compare what is read back with what was written without keeping both. */
uint64_t layout_digest(const struct run_header *header, unsigned parts, struct rung_data *data);

#endif
