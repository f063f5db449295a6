/* Settings text, rewritten so that libconfig cannot misread it, and then parsed by libconfig.
 *
 * In the rewritten text includes are expanded, keys are in lower case, every list is in () and every scalar is a
 * string, since libconfig's own numbers wrap and round silently. Each key and scalar starts a line, so the line that
 * libconfig notes for a setting leads back to the user's file and line. */
#ifndef TERRACE_SETTINGS_DOCUMENT_H
#define TERRACE_SETTINGS_DOCUMENT_H

#include <libconfig.h>

#include "settings/place.h"

enum {
    DOCUMENT_MAX_FILES = 100,
    DOCUMENT_MAX_INCLUDE_DEPTH = 10,
    DOCUMENT_DOT = '*' /* stands for the dot of a key such as model.size, which libconfig's names cannot hold */
};

/* What is known of one line of the rewritten text. */
struct origin {
    struct place place;
    bool after_tight_comma; /* digit, comma, digit, as in [2,15] */
};

struct document {
    config_t config;
    struct origin *origins;
    size_t origin_count, origin_room;
    char *sources[DOCUMENT_MAX_FILES]; /* what the places point to */
    int source_count;
};

enum document_kind {
    DOCUMENT_FILE,     /* includes are relative to the file */
    DOCUMENT_ARGUMENT, /* has no lines and no includes */
    DOCUMENT_STORED    /* has no includes, so that a result file cannot make us open others */
};

/* `name` is the source in messages. The document must be freed even after a failure. */
MUST_CHECK bool document_parse(struct document *document, enum document_kind kind, const char *name, const char *text,
                               struct error *error);
void document_free(struct document *document);

struct origin document_origin(const struct document *document, const config_setting_t *setting);

#endif
