#include "report/escape.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"

enum { LONGEST_ESCAPE = 6, REPLACEMENT_CHARACTER = 0xFFFD };

static char *escape(const char *text, bool json)
{
    char *escaped = malloc(LONGEST_ESCAPE * strlen(text) + 3), *at = escaped;
    if (!escaped) return NULL;
    if (json) *at++ = '"';
    while (*text) {
        uint32_t code;
        const int length = utf8_decode(text, &code);
        /* Terminals act on the control characters: C0, DEL and C1. */
        if (length > 0 && code >= 0x20 && (code < 0x7F || code >= 0xA0)) {
            if (code == '\\' || (json && code == '"')) *at++ = '\\';
            for (int i = 0; i < length; i++) *at++ = *text++;
        } else if (json) {
            at += sprintf(at, "\\u%04x", length ? code : REPLACEMENT_CHARACTER);
            text += length ? length : 1;
        } else {
            at += sprintf(at, "\\x%02x", (unsigned char)*text++);
        }
    }
    if (json) *at++ = '"';
    *at = '\0';
    return escaped;
}

char *escape_plain(const char *text)
{
    return escape(text, false);
}

char *escape_json(const char *text)
{
    return escape(text, true);
}

void escape_html(FILE *stream, const char *text, size_t length)
{
    for (const char *at = text; at < text + length; at++)
        if (strchr("&<>\"'", *at))
            (void)fprintf(stream, "&#%d;", *at);
        else
            (void)fputc(*at, stream);
}
