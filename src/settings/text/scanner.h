/* Splits settings text into tokens, leaving out space and comments. */
#ifndef TERRACE_SETTINGS_TEXT_SCANNER_H
#define TERRACE_SETTINGS_TEXT_SCANNER_H

#include "base/utf8.h"
#include "settings/text/source.h"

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
    struct location location;
    char *text;             /* a string's without its quotes and escapes; punctuation in ASCII */
    bool after_tight_comma; /* digit, comma, digit, as in [2,15] */
    bool in_list, is_key;   /* set by tokens_read */
};

struct scanner {
    const char *start, *next;
    struct location location;
    char text[TOKEN_MAX_BYTES + UTF8_MAX_BYTES]; /* of the latest token */
    int length;
};

/* The token is TOKEN_END at the end of the text. Its text lasts until the next call. */
MUST_CHECK bool scanner_next(struct scanner *scanner, struct token *token, struct error *error);

#endif
