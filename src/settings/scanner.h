/* Splits settings text into tokens, leaving out space and comments. */
#ifndef TERRACE_SETTINGS_SCANNER_H
#define TERRACE_SETTINGS_SCANNER_H

#include "settings/place.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD,   /* a key, a number or anything else without quotes */
    TOKEN_STRING, /* in quotes of any kind */
    TOKEN_EQUALS,
    TOKEN_COMMA,
    TOKEN_SEMICOLON,
    TOKEN_OPEN,
    TOKEN_CLOSE
};

enum { TOKEN_MAX_BYTES = 4096 };

struct token {
    enum token_kind kind;
    struct place place;
    char text[TOKEN_MAX_BYTES]; /* a string's without its quotes and escapes; punctuation in ASCII */
};

struct scanner {
    const char *next;
    struct place place;
};

/* The token is TOKEN_END at the end of the text. */
MUST_CHECK bool scanner_next(struct scanner *scanner, struct token *token, struct error *error);

#endif
