/* From a file's bytes to text, and locations in it for messages. */
#ifndef TERRACE_SETTINGS_TEXT_SOURCE_H
#define TERRACE_SETTINGS_TEXT_SOURCE_H

#include <stddef.h>

#include "base/error.h"

enum { SOURCE_MAX_MIB = 4, SOURCE_MAX_BYTES = SOURCE_MAX_MIB << 20 };

struct location {
    const char *source; /* a file's path, or a whole --set argument */
    int line;           /* from 1; 0 where the source has no lines */
};

struct location_text {
    char text[1024];
};

/* "FILE:LINE" */
struct location_text location_format(struct location location);

#define REFUSE_AT(error, location, ...)                                                                                \
    (error_set(error, STATUS_USAGE, __VA_ARGS__), error_prefix(error, "%s", location_format(location).text), false)

#define OUT_OF_MEMORY(error) FAIL(error, "out of memory while reading the settings")

/* The text, to be freed. UTF-16 and UTF-32 become UTF-8; what is not text is refused. */
MUST_CHECK bool source_decode(char **text, const char *bytes, size_t length, struct error *error);

/* The same for a file or a pipe. A refusal starts with the path. */
MUST_CHECK bool source_read(char **text, const char *path, struct error *error);

/* The path with a leading "~/" expanded, or else, if it is relative, put in the directory of the file `beside`, which
 * may be NULL. To be freed; NULL if memory runs out. */
char *source_resolve(const char *path, const char *beside);

#endif
