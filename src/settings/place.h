/* Where the user wrote something, for messages. */
#ifndef TERRACE_SETTINGS_PLACE_H
#define TERRACE_SETTINGS_PLACE_H

#include "base/error.h"

struct place {
    const char *source; /* a file's path, or a whole --set argument */
    int line;           /* from 1; 0 where the source has no lines */
};

struct place_text {
    char text[1024];
};

/* "FILE:LINE" */
struct place_text place_format(struct place place);

#define REFUSE_AT(error, place, ...)                                                                                   \
    (error_set(error, STATUS_USAGE, __VA_ARGS__), error_prefix(error, "%s", place_format(place).text), false)

#define OUT_OF_MEMORY(error) FAIL(error, "out of memory while reading the settings")

#endif
