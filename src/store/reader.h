/* Reading either of a run's files, trusting nothing in it. Nothing is collective. Errors name the file. */
#ifndef TERRACE_STORE_READER_H
#define TERRACE_STORE_READER_H

#include "store/layout.h"

/* What a file has turned out to be so far. */
enum condition {
    FILE_GOOD,
    FILE_MISSING,
    FILE_UNREADABLE, /* for now: the disk failed, or another program is writing to it */
    FILE_DAMAGED,    /* HDF5, and ours for all that can be told */
    FILE_NOT_HDF5,   /* someone else's, or damaged at its very start */
    FILE_UNSUITABLE  /* someone else's, or of a newer format: whole, for all that can be told */
};

struct reader {
    const char *path;
    hid_t file;
    enum condition condition;
    int64_t format;
    struct run_header header;
    char *settings_text;
};

/* What to do with a file once its header is read and checked. It may be called again, and must then start over. */
struct reader_visit {
    bool (*read)(void *context, struct reader *reader, struct error *error);
    void *context;
};

/* Opens a file, visits it and closes it; the reader's verdict and header outlast that. A file that is unreadable is
 * tried again for a few seconds, and one is called damaged only if it fails twice with no fault of the disk. */
MUST_CHECK bool reader_read(struct reader *reader, const char *path, enum file_kind kind, struct reader_visit visit,
                            struct error *error);

/* A single attempt. The reader must be closed on failure too. */
MUST_CHECK bool reader_open(struct reader *reader, const char *path, enum file_kind kind, struct error *error);
void reader_close(struct reader *reader);

/* Reads and checks those parts of a rung. The record's unused blocks are left as they are, and so is the trace
 * by a file that has none. */
MUST_CHECK bool reader_rung(struct reader *reader, int rung, unsigned parts, struct rung_data *data,
                            struct error *error);

/* The same for the rungs or surfaces from `first` up to `end`, each of which goes to the handler. If that fails, so
 * does this, with the handler's error. */
MUST_CHECK bool reader_range(struct reader *reader, unsigned parts, int first, int end, struct rung_data *data,
                             struct rung_handler handler, struct error *error);

/* Marks the file as damaged, unless the disk has failed, and turns `error` from the cause into the whole message.
 * Returns false. */
bool reader_damaged(struct reader *reader, struct error *error);

#endif
