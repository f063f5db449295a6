#include "settings/text/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "settings/text/characters.h"

/* Far above any real file. The count of keys is bounded because libconfig compares each with all before it. */
enum { MAX_NESTING = 8, MAX_KEYS = 1000 };

struct token_reader {
    struct tokens *tokens;
    int brackets[MAX_NESTING]; /* the tokens that opened them */
    int nesting, key_count;
    size_t bytes_read;
};

static bool read_text(struct token_reader *reader, const char *text, struct location start, int depth,
                      struct error *error);

static bool append(struct tokens *tokens, struct token token, struct error *error)
{
    if (tokens->count == tokens->room) {
        tokens->room = 2 * tokens->room + 64;
        struct token *items = realloc(tokens->items, (size_t)tokens->room * sizeof *items);
        if (!items) return OUT_OF_MEMORY(error);
        tokens->items = items;
    }
    token.text = strdup(token.text ? token.text : "");
    tokens->items[tokens->count++] = token;
    return token.text || OUT_OF_MEMORY(error);
}

static bool can_be_key(const char *text)
{
    /* libconfig reads true and false as values wherever they stand. */
    const struct word word = characters_plain_word(text);
    return islower((unsigned char)word.text[0]) && strcmp(word.text, "true") != 0 && strcmp(word.text, "false") != 0 &&
           !word.text[strspn(word.text, "abcdefghijklmnopqrstuvwxyz0123456789_-.")];
}

static const struct token *open_bracket(const struct token_reader *reader)
{
    return &reader->tokens->items[reader->brackets[reader->nesting - 1]];
}

/* libconfig would call a bracket that is left open a syntax error at the end of the text, far from the slip. */
static bool match_brackets(struct token_reader *reader, const struct token *token, int outer_nesting,
                           struct error *error)
{
    if (token->kind == TOKEN_OPEN) {
        if (reader->nesting == MAX_NESTING)
            return REFUSE_AT(error, token->location, "brackets are nested more than %d deep", MAX_NESTING);
        reader->brackets[reader->nesting++] = reader->tokens->count;
    }
    if (token->kind != TOKEN_CLOSE) return true;
    if (reader->nesting <= outer_nesting)
        return REFUSE_AT(error, token->location, "this '%s' closes nothing", token->text);
    const struct token *open = open_bracket(reader);
    const int closer = open->text[0] == '{' ? '}' : open->text[0] == '[' ? ']' : ')';
    reader->nesting--;
    return token->text[0] == closer ||
           REFUSE_AT(error, token->location, "expected '%c' to close the '%s' at %s, not '%s'", closer, open->text,
                     location_format(open->location).text, token->text);
}

static bool add(struct token_reader *reader, struct token token, int outer_nesting, struct error *error)
{
    struct token *previous = &reader->tokens->items[reader->tokens->count - 1];
    token.in_list = reader->nesting && open_bracket(reader)->text[0] != '{';
    /* Adjacent strings are one, but not in a list, where ["1" "9"] has lost a comma. */
    if (!token.in_list && token.kind == TOKEN_STRING && previous->kind == TOKEN_STRING && !previous->is_key &&
        strlen(previous->text) < TOKEN_MAX_BYTES) {
        char *joined;
        if (asprintf(&joined, "%s%s", previous->text, token.text) < 0) return OUT_OF_MEMORY(error);
        free(previous->text);
        previous->text = joined;
        return true;
    }
    token.is_key = !token.in_list && previous->kind != TOKEN_EQUALS && can_be_key(token.text);
    reader->key_count += token.is_key;
    if (reader->key_count > MAX_KEYS) return REFUSE_AT(error, token.location, "more than %d keys", MAX_KEYS);
    return match_brackets(reader, &token, outer_nesting, error) && append(reader->tokens, token, error);
}

/* libconfig's own @include would read the file without our repairs. */
static bool include(struct token_reader *reader, struct scanner *scanner, int depth, struct error *error)
{
    struct tokens *tokens = reader->tokens;
    const struct location at = scanner->location;
    struct token name;
    if (tokens->kind != TEXT_FILE) return REFUSE_AT(error, at, "@include works only in a settings file");
    if (!scanner_next(scanner, &name, error)) return false;
    if (name.kind != TOKEN_STRING) return REFUSE_AT(error, at, "@include needs a path in quotes");
    if (depth == TOKENS_MAX_INCLUDE_DEPTH)
        return REFUSE_AT(error, at, "@include is nested more than %d deep; does a file include itself?", depth);
    if (tokens->source_count == TOKENS_MAX_FILES)
        return REFUSE_AT(error, at, "@include: the settings are spread over more than %d files", TOKENS_MAX_FILES);
    char *text, *path = tokens->sources[tokens->source_count++] = source_resolve(name.text, at.source);
    if (!path) return OUT_OF_MEMORY(error);
    if (!source_read(&text, path, error)) {
        error_prefix(error, "%s: @include", location_format(at).text);
        return false;
    }
    reader->bytes_read += strlen(text);
    const bool good =
        reader->bytes_read <= SOURCE_MAX_BYTES
            ? read_text(reader, text, (struct location){path, 1}, depth + 1, error)
            : REFUSE_AT(error, at, "with this file the settings are longer than the limit of %d MiB", SOURCE_MAX_MIB);
    free(text);
    return good;
}

static bool read_text(struct token_reader *reader, const char *text, struct location start, int depth,
                      struct error *error)
{
    struct scanner scanner = {.start = text, .next = text, .location = start};
    const int outer_nesting = reader->nesting;
    for (struct token token;;) {
        if (!scanner_next(&scanner, &token, error)) return false;
        if (token.kind == TOKEN_END) break;
        const bool includes =
            token.kind == TOKEN_WORD && strcmp(characters_plain_word(token.text).text, "@include") == 0;
        if (!(includes ? include(reader, &scanner, depth, error) : add(reader, token, outer_nesting, error)))
            return false;
    }
    return reader->nesting <= outer_nesting ||
           REFUSE_AT(error, open_bracket(reader)->location, "this '%s' is never closed", open_bracket(reader)->text);
}

bool tokens_read(struct tokens *tokens, enum text_kind kind, const char *name, const char *text, struct error *error)
{
    *tokens = (struct tokens){.kind = kind, .sources = {strdup(name)}, .source_count = 1};
    if (!tokens->sources[0]) return OUT_OF_MEMORY(error);
    struct token_reader reader = {.tokens = tokens, .bytes_read = strlen(text)};
    const struct token end = {.kind = TOKEN_END, .location = {tokens->sources[0], 0}};
    const struct location start = {tokens->sources[0], kind != TEXT_ARGUMENT};
    const bool good = append(tokens, end, error) && read_text(&reader, text, start, 0, error);
    return (good || error->status == STATUS_USAGE) && append(tokens, end, error) && good;
}

void tokens_free(struct tokens *tokens)
{
    for (int i = 0; i < tokens->count; i++) free(tokens->items[i].text);
    for (int i = 0; i < tokens->source_count; i++) free(tokens->sources[i]);
    free(tokens->items);
}
