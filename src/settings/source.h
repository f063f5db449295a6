/* From a file's bytes to text. */
#ifndef TERRACE_SETTINGS_SOURCE_H
#define TERRACE_SETTINGS_SOURCE_H

#include <stddef.h>

#include "base/error.h"

enum { SOURCE_MAX_MIB = 4, SOURCE_MAX_BYTES = SOURCE_MAX_MIB << 20 };

/* The text, to be freed. UTF-16 and UTF-32 become UTF-8; what is not text is refused. */
MUST_CHECK bool source_decode(char **text, const char *bytes, size_t length, struct error *error);

/* The same for a file or a pipe. A refusal starts with the path. */
MUST_CHECK bool source_read(char **text, const char *path, struct error *error);

/* The path with a leading "~/" expanded, or else, if it is relative, put in the directory of the file `beside`, which
 * may be NULL. To be freed; NULL if memory runs out. */
char *source_resolve(const char *path, const char *beside);

#endif
