/* Characters as editors and PDF viewers hand them over. */
#ifndef TERRACE_SETTINGS_TEXT_CHARACTERS_H
#define TERRACE_SETTINGS_TEXT_CHARACTERS_H

#include <stdint.h>
#include <stdio.h>

enum { CHARACTER_INFINITY = 0x221E, CHARACTER_INVISIBLE = 0x200B };

struct character {
    uint32_t code;  /* the Unicode code point; 0 at the end of the text */
    uint32_t plain; /* the ASCII character that it stands for, or CHARACTER_INVISIBLE, or else the code again */
    int length;     /* in bytes; 0 at the end of the text */
};

/* The first character of the text. A byte that is not UTF-8 is read as Latin-1, with Windows' quotes and dashes.
 * CR LF counts as one character. */
struct character character_at(const char *text);

/* As a libconfig string, quotes included, that reads back byte for byte. A failure stays in the stream. */
void characters_write_quoted(const char *text, FILE *stream);

/* Long enough for any number that someone would type. */
struct word {
    char text[128];
};

/* A key, number or keyword in lower-case ASCII, without space around it. What has no such form holds a '?'. */
struct word characters_plain_word(const char *text);

#endif
