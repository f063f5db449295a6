#include "settings/text/source.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct location_text location_format(struct location location)
{
    struct location_text result;
    (void)snprintf(result.text, sizeof result.text, location.line ? "%.1000s:%d" : "%.1000s", location.source,
                   location.line);
    return result;
}

static bool starts_with(const char *bytes, size_t length, const char *start, size_t start_length)
{
    return length >= start_length && memcmp(bytes, start, start_length) == 0;
}

/* By the byte-order mark, or else by where the zero bytes of a first ASCII character lie. NULL for 8-bit text. */
static const char *wide_encoding(const char *bytes, size_t length)
{
    if (starts_with(bytes, length, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
    if (starts_with(bytes, length, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
    if (starts_with(bytes, length, "\xFF\xFE", 2)) return "UTF-16LE";
    if (starts_with(bytes, length, "\xFE\xFF", 2)) return "UTF-16BE";
    if (length >= 4 && bytes[0] && memcmp(bytes + 1, "\0\0\0", 3) == 0) return "UTF-32LE";
    if (length >= 4 && bytes[3] && memcmp(bytes, "\0\0\0", 3) == 0) return "UTF-32BE";
    if (length < 2 || !bytes[0] == !bytes[1]) return NULL;
    return bytes[0] ? "UTF-16LE" : "UTF-16BE";
}

/* `text` has room for twice `length`: two bytes of UTF-16 become at most three. Sets `length` to that of the text. */
static bool convert(char *text, const char *encoding, const char *bytes, size_t *length, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return REFUSE(error, "this system cannot read %s; save the file as UTF-8", encoding);
    char *input = (char *)bytes, *end = text; /* iconv does not write to its input */
    size_t room = 2 * *length;
    const bool converted = iconv(converter, &input, length, &end, &room) != (size_t)-1;
    (void)iconv_close(converter);
    *length = (size_t)(end - text);
    return converted || REFUSE(error, "is not a text file, or is damaged %s", encoding);
}

bool source_decode(char **text, const char *bytes, size_t length, struct error *error)
{
    *text = NULL;
    if (starts_with(bytes, length, "\x89HDF\r\n\x1A\n", 8))
        return REFUSE(error, "is an HDF5 file, not a settings file; to continue a run, give its settings file again");
    if (length > SOURCE_MAX_BYTES)
        return REFUSE(error, "is longer than the limit of %d MiB for settings", SOURCE_MAX_MIB);
    const char *encoding = wide_encoding(bytes, length);
    char *decoded = calloc(2 * length + 1, 1);
    if (!decoded) return OUT_OF_MEMORY(error);
    if (!encoding) memcpy(decoded, bytes, length);
    const bool good = (!encoding || convert(decoded, encoding, bytes, &length, error)) &&
                      (strlen(decoded) == length || REFUSE(error, "is not a text file: it holds zero bytes"));
    if (good)
        *text = decoded;
    else
        free(decoded);
    return good;
}

static bool read_stream(char **text, FILE *stream, struct error *error)
{
    char *bytes = malloc(SOURCE_MAX_BYTES + 1);
    if (!bytes) return OUT_OF_MEMORY(error);
    const size_t length = fread(bytes, 1, SOURCE_MAX_BYTES + 1, stream);
    const bool good = !ferror(stream)   ? source_decode(text, bytes, length, error)
                      : errno == EISDIR ? REFUSE(error, "is a directory, not a settings file")
                                        : REFUSE(error, "cannot be read: %s", strerror(errno));
    free(bytes);
    return good;
}

bool source_read(char **text, const char *path, struct error *error)
{
    *text = NULL;
    FILE *stream = fopen(path, "rb");
    const bool good = stream ? read_stream(text, stream, error) : REFUSE(error, "cannot be read: %s", strerror(errno));
    if (stream) (void)fclose(stream); /* only read */
    if (!good) error_prefix(error, "%.1000s", path);
    return good;
}

char *source_resolve(const char *path, const char *beside)
{
    const char *home = getenv("HOME"), *slash = beside && path[0] != '/' ? strrchr(beside, '/') : NULL;
    char *resolved;
    if (home && home[0] == '/' && strncmp(path, "~/", 2) == 0)
        return asprintf(&resolved, "%s%s", home, path + 1) < 0 ? NULL : resolved;
    if (!slash) return strdup(path);
    return asprintf(&resolved, "%.*s/%s", (int)(slash - beside), beside, path) < 0 ? NULL : resolved;
}
