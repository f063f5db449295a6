/* Settings text, repaired and then parsed by libconfig.
 *
 * libconfig gets token i on line i, so each line that it notes leads back to the user's file and line. In place of a
 * value it gets the number of the value's token, since its own numbers wrap and round silently. */
#ifndef TERRACE_SETTINGS_TEXT_DOCUMENT_H
#define TERRACE_SETTINGS_TEXT_DOCUMENT_H

#include <libconfig.h>

#include "settings/text/tokens.h"

/* Stands for the dot of a key such as model.size, which libconfig's names cannot hold. */
enum { DOCUMENT_DOT = '*' };

struct document {
    struct tokens tokens;
    config_t config;
};

/* `name` is the source in messages. The document must be freed even after a failure. */
MUST_CHECK bool document_parse(struct document *document, enum text_kind kind, const char *name, const char *text,
                               struct error *error);
void document_free(struct document *document);

/* The first token of a setting or of a list's element. For NULL it stands for the whole text. */
const struct token *document_token(const struct document *document, const config_setting_t *setting);

/* A single value as it was typed; NULL for a list or a group. */
const char *document_text(const struct document *document, const config_setting_t *setting);

#endif
