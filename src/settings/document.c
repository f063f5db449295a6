#include "settings/document.h"

#include <stdlib.h>
#include <string.h>

#include "settings/rewrite.h"

/* libconfig counts lines from 1, and the rewritten text starts with a line break. */
static struct origin origin_of_line(const struct document *document, size_t line)
{
    if (line >= 2 && line - 2 < document->origin_count) return document->origins[line - 2];
    return (struct origin){{document->sources[0], 0}, false};
}

struct origin document_origin(const struct document *document, const config_setting_t *setting)
{
    return origin_of_line(document, config_setting_source_line(setting));
}

/* The rewritten text is well formed, so what libconfig can still object to is a repeated key. */
static bool explain(const struct document *document, const char *rewritten, struct error *error)
{
    const int line = config_error_line(&document->config);
    const struct place place = origin_of_line(document, (size_t)line).place;
    const char *cause = config_error_text(&document->config);
    if (!cause || !strstr(cause, "duplicate")) return REFUSE_AT(error, place, "%s", cause ? cause : "syntax error");
    for (int i = 1; i < line && strchr(rewritten, '\n'); i++) rewritten = strchr(rewritten, '\n') + 1;
    char key[64] = "";
    for (size_t i = 0; i + 1 < sizeof key && rewritten[i] && rewritten[i] != '='; i++)
        key[i] = (char)(rewritten[i] == DOCUMENT_DOT ? '.' : rewritten[i]);
    return REFUSE_AT(error, place, "%s is given twice; keep one", key);
}

bool document_parse(struct document *document, enum document_kind kind, const char *name, const char *text,
                    struct error *error)
{
    *document = (struct document){.sources = {strdup(name)}, .source_count = 1};
    config_init(&document->config);
    char *rewritten = NULL;
    size_t length = 0;
    FILE *stream = document->sources[0] ? open_memstream(&rewritten, &length) : NULL;
    if (!stream) return OUT_OF_MEMORY(error);
    bool good = rewrite_text(document, kind, text, stream, error);
    const bool written = !ferror(stream);
    if (fclose(stream) != 0 || !written) good = OUT_OF_MEMORY(error);
    if (good && !config_read_string(&document->config, rewritten)) good = explain(document, rewritten, error);
    free(rewritten);
    return good;
}

void document_free(struct document *document)
{
    if (!document->source_count) return;
    config_destroy(&document->config);
    for (int i = 0; i < document->source_count; i++) free(document->sources[i]);
    free(document->origins);
    *document = (struct document){0};
}
