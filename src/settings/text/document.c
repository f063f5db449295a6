#include "settings/text/document.h"

#include <stdlib.h>
#include <string.h>

#include "settings/text/characters.h"

/* Punctuation as every version of libconfig takes it. All lists get ( ), since [ ] cannot hold lists. Separators
 * that are not needed go, and one that stands in place of a value becomes a ';', which libconfig refuses. */
static const char *repaired_punctuation(const struct token *token)
{
    const struct token *previous = token - 1, *next = token + 1;
    if (token->kind == TOKEN_EQUALS) return "=";
    if (token->kind == TOKEN_OPEN) return token->text[0] != '{' ? "(" : previous->is_key ? "= {" : "{";
    if (token->kind == TOKEN_CLOSE) return token->in_list ? ")" : "}";
    if (!token->in_list) return previous->is_key || previous->kind == TOKEN_EQUALS ? ";" : "";
    if (token->kind == TOKEN_SEMICOLON || previous->kind == TOKEN_COMMA || previous->kind == TOKEN_OPEN) return ";";
    return next->kind == TOKEN_CLOSE ? "" : ",";
}

static void write_repaired(const struct tokens *tokens, FILE *stream)
{
    for (int i = 1; i < tokens->count - 1; i++) {
        const struct token *token = &tokens->items[i];
        if (token->is_key) {
            struct word name = characters_plain_word(token->text);
            for (char *dot = name.text; (dot = strchr(dot, '.'));) *dot = DOCUMENT_DOT;
            (void)fprintf(stream, "%s\n", name.text);
        } else if (token->kind == TOKEN_WORD || token->kind == TOKEN_STRING) {
            (void)fprintf(stream, "%d\n", i);
        } else {
            (void)fprintf(stream, "%s\n", repaired_punctuation(token));
        }
    }
}

/* libconfig says only "syntax error". The token at which it stopped, and the one before, tell which slip it was. */
static bool explain(const struct document *document, struct error *error)
{
    const int line = config_error_line(&document->config);
    if (line < 1 || line >= document->tokens.count) return FAIL(error, "libconfig could not read the settings");
    const struct token *token = &document->tokens.items[line], *previous = token - 1, *key = previous;
    const struct location at = token->location;
    if (strstr(config_error_text(&document->config), "duplicate"))
        return REFUSE_AT(error, at, "%s is given twice; keep one", characters_plain_word(token->text).text);
    while (key->kind != TOKEN_END && !key->is_key) key--;
    const struct word name = characters_plain_word(key->text);
    if (token->in_list && (previous->kind == TOKEN_COMMA || previous->kind == TOKEN_OPEN))
        return REFUSE_AT(error, at, "%s: a value is missing before '%s'", name.text, token->text);
    if (token->in_list)
        return REFUSE_AT(error, at, "%s: expected a comma or the end of the list, not '%.60s'%s", name.text,
                         token->text, previous->after_tight_comma ? "; in place of a decimal comma write a point" : "");
    if (previous->is_key && token->kind != TOKEN_END)
        return REFUSE_AT(error, key->location, "expected '=' after '%s', not '%.60s'", name.text, token->text);
    if (previous->is_key || previous->kind == TOKEN_EQUALS ||
        (token->kind == TOKEN_EQUALS && previous->kind == TOKEN_WORD))
        return REFUSE_AT(error, key->location, "%s has no value", name.text);
    if (token->after_tight_comma)
        return REFUSE_AT(error, at,
                         "%s: a comma between digits; write a point for a decimal comma, nothing between thousands, "
                         "and [ ] around a list",
                         name.text);
    if (previous->kind == TOKEN_WORD || previous->kind == TOKEN_STRING || previous->kind == TOKEN_CLOSE)
        return REFUSE_AT(error, at, "%s: stray '%.60s' after the value; a list needs [ ], and a path quotes", name.text,
                         token->text);
    return REFUSE_AT(error, at, "expected a key, not '%.60s'; a list needs [ ], and a comment #", token->text);
}

bool document_parse(struct document *document, enum text_kind kind, const char *name, const char *text,
                    struct error *error)
{
    config_init(&document->config);
    const bool whole = tokens_read(&document->tokens, kind, name, text, error);
    if (!whole && error->status != STATUS_USAGE) return false;
    char *repaired = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&repaired, &length);
    if (!stream) return OUT_OF_MEMORY(error);
    write_repaired(&document->tokens, stream);
    const bool written = !ferror(stream), closed = fclose(stream) == 0;
    const bool parsed = written && closed && config_read_string(&document->config, repaired);
    free(repaired);
    if (!written || !closed) return OUT_OF_MEMORY(error);
    /* Of two mistakes the earlier is reported, since the later often follows from it. */
    if (parsed || (!whole && config_error_line(&document->config) >= document->tokens.count - 1)) return whole;
    return explain(document, error);
}

void document_free(struct document *document)
{
    if (document->tokens.source_count) config_destroy(&document->config);
    tokens_free(&document->tokens);
}

const struct token *document_token(const struct document *document, const config_setting_t *setting)
{
    return &document->tokens.items[setting ? config_setting_source_line(setting) : 0];
}

const char *document_text(const struct document *document, const config_setting_t *setting)
{
    return config_setting_is_number(setting) ? document->tokens.items[config_setting_get_int(setting)].text : NULL;
}
