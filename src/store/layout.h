/* Where everything is in the files (docs/files.md). A checkpoint is a result file with more groups.
 * Every later version must read every released format: add names and columns, but change and remove nothing. */
#ifndef TERRACE_STORE_LAYOUT_H
#define TERRACE_STORE_LAYOUT_H

#include "store/array.h"
#include "store/state.h"

/* A file has the lowest format that can hold it. A program of format 2 can read a run in a frame, but would call the
 * settings of a torus damaged. */
enum { FORMAT_OF_FRAME = 2, FORMAT_VERSION = 3 };

enum { LAYOUT_MAX_ARRAYS = 24 };

enum file_kind { FILE_RESULT, FILE_CHECKPOINT, FILE_KIND_COUNT };

/* An attribute, and its place in struct run_header. */
struct number {
    const char *path, *name;
    enum h5_cell cell;
    int since; /* the first format that has it */
    size_t offset;
};

/* Ends with a row that has no name. */
extern const struct number HEADER_NUMBERS[];

/* Datasets that share their first axis: those of the rungs, of the surfaces of all copies, or of the surfaces that
 * hold candidates. */
struct section {
    unsigned parts;
    int count;
};

enum { MOST_SECTIONS = 3 };

/* The value of the attribute "format". */
const char *layout_format(enum file_kind kind);

/* The list ends with a section that has no parts. */
void layout_sections(enum file_kind kind, const struct run_header *header, struct section sections[MOST_SECTIONS + 1]);

/* How many rungs or surfaces to move in one call: at least one, and otherwise what fits into this many bytes. */
enum { LAYOUT_SLAB_BYTES = 4 << 20 };
int layout_slab_length(const struct run_header *header, unsigned parts);

/* Lists the datasets that hold those parts, and returns how many. */
int layout_arrays(const struct run_header *header, unsigned parts, struct rung_data *data,
                  struct array arrays[LAYOUT_MAX_ARRAYS]);

/* Writes all but the rungs' values. Collective on a parallel file. */
MUST_CHECK bool layout_create(hid_t file, enum file_kind kind, const struct run_header *header, enum storage storage);

/* In all datasets of a compressed checkpoint. */
size_t layout_chunks(const struct run_header *header);

/* An upper bound on the size of the file. */
size_t layout_bytes(enum file_kind kind, const struct run_header *header);

/* A hash, to compare what is read back with what was written without keeping both. */
uint64_t layout_digest(const struct run_header *header, unsigned parts, int index, struct rung_data *data);

#endif
