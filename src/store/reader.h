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

static inline bool is_broken(enum condition condition)
{
    return condition == FILE_DAMAGED || condition == FILE_NOT_HDF5;
}

/* Starts with its path and kind, and zeros. */
struct reader {
    const char *path;
    enum file_kind kind;
    bool ok; /* whether the latest attempt has read all that was wanted */
    int attempts;
    bool looked_broken;
    hid_t file;
    enum condition condition;
    int64_t format;
    struct run_header header;
    char *settings_text;
};

/* True when the file is open, with its header read and checked. Reading is a loop that starts over in each pass:
 *
 *     while (reader_attempt(&reader, error)) reader.ok = ...;
 *
 * The loop must not be left early, since the last call closes the file. The condition and the header outlast that. A
 * file that is unreadable is tried again for a few seconds, and one is called damaged only if it fails twice with no
 * fault of the disk. */
MUST_CHECK bool reader_attempt(struct reader *reader, struct error *error);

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
