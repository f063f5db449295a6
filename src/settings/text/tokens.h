/* All the tokens of a settings text, with included files in their places and with brackets that match. */
#ifndef TERRACE_SETTINGS_TEXT_TOKENS_H
#define TERRACE_SETTINGS_TEXT_TOKENS_H

#include "settings/text/scanner.h"

enum { TOKENS_MAX_FILES = 100, TOKENS_MAX_INCLUDE_DEPTH = 10 };

enum text_kind {
    TEXT_FILE,     /* includes are relative to the file */
    TEXT_ARGUMENT, /* has no lines and no includes */
    TEXT_STORED    /* has no includes, so that a result file cannot make us open others */
};

struct tokens {
    enum text_kind kind;
    struct token *items; /* with a TOKEN_END at each end, so that every other token has two neighbours */
    int count, room;
    char *sources[TOKENS_MAX_FILES]; /* what the locations point to */
    int source_count;
};

/* `name` is the source in messages. A refusal leaves the tokens before the mistake. They must always be freed. */
MUST_CHECK bool tokens_read(struct tokens *tokens, enum text_kind kind, const char *name, const char *text,
                            struct error *error);
void tokens_free(struct tokens *tokens);

#endif
