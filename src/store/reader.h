/* Reading either of a run's files, trusting nothing in it. Nothing is collective. Errors name the file. */
#ifndef TERRACE_STORE_READER_H
#define TERRACE_STORE_READER_H

#include "store/layout.h"

/* What a file has turned out to be so far. */
enum verdict {
    VERDICT_GOOD,
    VERDICT_MISSING,
    VERDICT_DAMAGED,   /* HDF5, and ours for all that can be told */
    VERDICT_NOT_HDF5,  /* someone else's, or damaged at its very start */
    VERDICT_UNSUITABLE /* someone else's, of a newer format, or not ours to read: whole, for all that can be told */
};

struct reader {
    const char *path;
    hid_t file;
    enum verdict verdict;
    struct run_header header;
    char *settings_text;
};

/* Reads and checks the header. The reader must be closed on failure too; its verdict and header outlast that. */
MUST_CHECK bool reader_open(struct reader *reader, const char *path, enum file_kind kind, struct error *error);
void reader_close(struct reader *reader);

/* Reads and checks those parts of a rung. The record's unused blocks are left as they are. */
MUST_CHECK bool reader_rung(struct reader *reader, int rung, unsigned parts, struct rung_data *data,
                            struct error *error);

/* Marks the file as damaged, and turns `error` from the cause into the whole message. Returns false. */
bool reader_damaged(struct reader *reader, struct error *error);

#endif
