#include "report/escape.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_ESCAPE = 6 };

int utf8_length(const char *text)
{
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return 0;
    const int length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    unsigned code = bytes[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

/* C0, DEL and C1: terminals act on them. */
static bool is_control(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    return bytes[0] < 0x20 || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

char *escape_plain(const char *text)
{
    char *escaped = malloc(LONGEST_ESCAPE * strlen(text) + 1), *at = escaped;
    if (!escaped) return NULL;
    while (*text) {
        const int length = utf8_length(text);
        if (length == 0 || is_control(text)) {
            at += sprintf(at, "\\x%02x", (unsigned char)*text++);
            continue;
        }
        if (*text == '\\') *at++ = '\\';
        for (int i = 0; i < length; i++) *at++ = *text++;
    }
    *at = '\0';
    return escaped;
}

char *escape_json(const char *text)
{
    char *escaped = malloc(LONGEST_ESCAPE * strlen(text) + 3), *at = escaped;
    if (!escaped) return NULL;
    *at++ = '"';
    while (*text) {
        const int length = utf8_length(text);
        if (length == 0 || is_control(text)) {
            at += sprintf(at, "\\u%04x", length ? (unsigned char)text[length - 1] : 0xFFFDU);
            text += length ? length : 1;
            continue;
        }
        if (*text == '\\' || *text == '"') *at++ = '\\';
        for (int i = 0; i < length; i++) *at++ = *text++;
    }
    *at++ = '"';
    *at = '\0';
    return escaped;
}
