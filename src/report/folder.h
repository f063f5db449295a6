/* The directory of a report. A hidden list in it names the files that reports have made there; no other file is ever
 * replaced or removed. A name is listed before its file is made, so a report that is cut short leaves no strays. */
#ifndef TERRACE_REPORT_FOLDER_H
#define TERRACE_REPORT_FOLDER_H

#include "analysis/warnings.h"
#include "base/error.h"
#include "report/buffer.h"

struct folder {
    const char *path;
    int descriptor;
    struct warnings old, claimed; /* names: of earlier reports, and of this one */
};

/* Makes the directory if need be, and waits for any other report that is being made in it. Close it either way. */
MUST_CHECK bool folder_open(struct folder *folder, const char *path, struct error *error);
void folder_close(struct folder *folder);

/* Claim every name, then reserve them, which fails if one is a file of the user's; then write; then sweep. */
void folder_claim(struct folder *folder, const char *stem, const char *suffix);
MUST_CHECK bool folder_reserve(struct folder *folder, struct error *error);

/* Replaces a file in one step. */
MUST_CHECK bool folder_write(const struct folder *folder, const char *name, const struct buffer *buffer,
                             struct error *error);

/* The text is to be freed. `size` may be NULL. */
MUST_CHECK bool folder_read(const struct folder *folder, const char *name, char **text, size_t *size,
                            struct error *error);
MUST_CHECK bool folder_remove(const struct folder *folder, const char *name, struct error *error);

/* Removes what earlier reports made and this one has not claimed. */
MUST_CHECK bool folder_sweep(struct folder *folder, struct error *error);

#endif
