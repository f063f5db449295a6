#include "settings/rewrite.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "settings/characters.h"
#include "settings/scanner.h"
#include "settings/source.h"

/* Far above any real file. The count of keys is bounded because libconfig compares each with all before it. */
enum { MAX_NESTING = 8, MAX_KEYS = 1000 };

enum expecting { EXPECT_KEY, EXPECT_EQUALS, EXPECT_VALUE, EXPECT_SEPARATOR, EXPECT_NEXT_ELEMENT };

struct bracket {
    char opener;
    struct place place;
};

struct rewriter {
    struct document *document;
    enum document_kind kind;
    FILE *output;
    struct error *error;
    enum expecting expecting;
    struct bracket brackets[MAX_NESTING];
    size_t nesting;
    int key_count;
    size_t bytes_read;
    struct word key; /* the latest */
    struct place key_place;
    bool after_tight_comma, after_string;
};

struct file {
    struct scanner scanner;
    const char *text;
    int include_depth;
    size_t outer_nesting; /* the brackets that were open before it */
};

#define REFUSE_TOKEN(rewriter, token, ...) REFUSE_AT((rewriter)->error, (token)->place, __VA_ARGS__)
#define REFUSE_KEY(rewriter, ...) REFUSE_AT((rewriter)->error, (rewriter)->key_place, __VA_ARGS__)

static bool rewrite_file(struct rewriter *rewriter, struct file *file);

static bool in_list(const struct rewriter *rewriter)
{
    return rewriter->nesting && rewriter->brackets[rewriter->nesting - 1].opener != '{';
}

static bool emit(struct rewriter *rewriter, const char *text, enum expecting next)
{
    (void)fputs(text, rewriter->output);
    rewriter->expecting = next;
    rewriter->after_string = false;
    return true;
}

static bool start_line(struct rewriter *rewriter, struct place place)
{
    struct document *document = rewriter->document;
    if (document->origin_count == document->origin_room) {
        const size_t room = 2 * document->origin_room + 64;
        struct origin *origins = realloc(document->origins, room * sizeof *origins);
        if (!origins) return OUT_OF_MEMORY(rewriter->error);
        document->origins = origins;
        document->origin_room = room;
    }
    document->origins[document->origin_count++] = (struct origin){place, rewriter->after_tight_comma};
    rewriter->after_tight_comma = false;
    (void)fputc('\n', rewriter->output);
    return true;
}

static bool is_key(const char *word)
{
    /* libconfig reads true and false as values wherever they stand. */
    return islower((unsigned char)word[0]) && !word[strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789_-.")] &&
           strcmp(word, "true") != 0 && strcmp(word, "false") != 0;
}

static bool rewrite_key(struct rewriter *rewriter, const struct token *token)
{
    struct word name = characters_plain_word(token->text);
    if (!is_key(name.text) && rewriter->expecting == EXPECT_SEPARATOR)
        return REFUSE_TOKEN(rewriter, token, "%s: stray '%.60s' after the value; a list needs [ ], and a path quotes",
                            rewriter->key.text, token->text);
    if (!is_key(name.text))
        return REFUSE_TOKEN(rewriter, token, "expected a key, not '%.60s'; a list needs [ ], and a comment #",
                            token->text);
    if (++rewriter->key_count > MAX_KEYS) return REFUSE_TOKEN(rewriter, token, "more than %d keys", MAX_KEYS);
    rewriter->key = name;
    rewriter->key_place = token->place;
    for (char *dot = strchr(name.text, '.'); dot; dot = strchr(dot, '.')) *dot = DOCUMENT_DOT;
    return start_line(rewriter, token->place) && emit(rewriter, name.text, EXPECT_EQUALS);
}

static bool rewrite_scalar(struct rewriter *rewriter, const struct token *token)
{
    if (!start_line(rewriter, token->place)) return false;
    characters_write_quoted(token->text, rewriter->output);
    rewriter->expecting = EXPECT_SEPARATOR;
    rewriter->after_string = token->kind == TOKEN_STRING;
    return true;
}

static bool rewrite_open(struct rewriter *rewriter, const struct token *token)
{
    if (rewriter->nesting >= MAX_NESTING)
        return REFUSE_TOKEN(rewriter, token, "brackets are nested more than %d deep", MAX_NESTING);
    rewriter->brackets[rewriter->nesting++] = (struct bracket){token->text[0], token->place};
    if (!start_line(rewriter, token->place)) return false;
    return in_list(rewriter) ? emit(rewriter, "(", EXPECT_VALUE) : emit(rewriter, "{", EXPECT_KEY);
}

static bool rewrite_close(struct rewriter *rewriter, const struct file *file, const struct token *token)
{
    if (rewriter->nesting <= file->outer_nesting)
        return REFUSE_TOKEN(rewriter, token, "this '%s' closes nothing", token->text);
    const struct bracket *open = &rewriter->brackets[rewriter->nesting - 1];
    const int closer = open->opener == '{' ? '}' : open->opener == '[' ? ']' : ')';
    if (token->text[0] != closer)
        return REFUSE_TOKEN(rewriter, token, "expected '%c' to close the '%c' at %s, not '%s'", closer, open->opener,
                            place_format(open->place).text, token->text);
    const char *text = in_list(rewriter) ? ")" : "}";
    rewriter->nesting--;
    return emit(rewriter, text, EXPECT_SEPARATOR);
}

/* For a comma that was just scanned. */
static bool is_between_digits(const struct file *file)
{
    const char *next = file->scanner.next;
    return next - file->text >= 2 && isdigit((unsigned char)next[-2]) && isdigit((unsigned char)next[0]);
}

static bool rewrite_in_list(struct rewriter *rewriter, const struct file *file, const struct token *token)
{
    if (token->kind == TOKEN_CLOSE) return rewrite_close(rewriter, file, token);
    if (rewriter->expecting == EXPECT_SEPARATOR && token->kind == TOKEN_COMMA) {
        /* The comma is written with the next element, which drops a trailing one. */
        rewriter->after_tight_comma = is_between_digits(file);
        rewriter->expecting = EXPECT_NEXT_ELEMENT;
        return true;
    }
    if (rewriter->expecting == EXPECT_SEPARATOR) {
        const struct document *document = rewriter->document;
        const bool decimal_comma = document->origins[document->origin_count - 1].after_tight_comma;
        return REFUSE_TOKEN(rewriter, token, "%s: expected a comma or the end of the list, not '%.60s'%s",
                            rewriter->key.text, token->text,
                            decimal_comma ? "; in place of a decimal comma write a point" : "");
    }
    if (rewriter->expecting == EXPECT_NEXT_ELEMENT) emit(rewriter, ",", EXPECT_VALUE);
    if (token->kind == TOKEN_OPEN) return rewrite_open(rewriter, token);
    if (token->kind == TOKEN_WORD || token->kind == TOKEN_STRING) return rewrite_scalar(rewriter, token);
    return REFUSE_TOKEN(rewriter, token, "%s: a value is missing before '%s'", rewriter->key.text, token->text);
}

/* Whether the word that was just scanned is the next key, so that the value before it was left out. */
static bool is_followed_by_equals(const struct file *file)
{
    const char *next = file->scanner.next;
    return next[strspn(next, " \t")] == '=';
}

static bool rewrite_value(struct rewriter *rewriter, const struct file *file, const struct token *token)
{
    if (token->kind == TOKEN_OPEN) return rewrite_open(rewriter, token);
    if (token->kind == TOKEN_STRING || (token->kind == TOKEN_WORD && !is_followed_by_equals(file)))
        return rewrite_scalar(rewriter, token);
    return REFUSE_KEY(rewriter, "%s has no value", rewriter->key.text);
}

static bool rewrite_included(struct rewriter *rewriter, const struct file *outer, const char *path, struct place place)
{
    char *text;
    if (!source_read(&text, path, rewriter->error)) {
        error_prefix(rewriter->error, "%s: @include", place_format(place).text);
        return false;
    }
    rewriter->bytes_read += strlen(text);
    struct file file = {{text, {path, 1}}, text, outer->include_depth + 1, rewriter->nesting};
    const bool good =
        rewriter->bytes_read <= SOURCE_MAX_BYTES
            ? rewrite_file(rewriter, &file)
            : REFUSE_AT(rewriter->error, place, "with this file the settings are longer than the limit of %d MiB",
                        SOURCE_MAX_MIB);
    free(text);
    return good;
}

static bool rewrite_include(struct rewriter *rewriter, struct file *file, struct token *token)
{
    struct document *document = rewriter->document;
    if (rewriter->kind != DOCUMENT_FILE) return REFUSE_TOKEN(rewriter, token, "@include works only in a settings file");
    const struct place place = token->place;
    if (!scanner_next(&file->scanner, token, rewriter->error)) return false;
    if (token->kind != TOKEN_STRING) return REFUSE_AT(rewriter->error, place, "@include needs a path in quotes");
    if (file->include_depth == DOCUMENT_MAX_INCLUDE_DEPTH)
        return REFUSE_TOKEN(rewriter, token, "@include is nested more than %d deep; does a file include itself?",
                            DOCUMENT_MAX_INCLUDE_DEPTH);
    if (document->source_count == DOCUMENT_MAX_FILES)
        return REFUSE_TOKEN(rewriter, token, "@include: the settings are spread over more than %d files",
                            DOCUMENT_MAX_FILES);
    char *path = source_resolve(token->text, place.source);
    if (!path) return OUT_OF_MEMORY(rewriter->error);
    document->sources[document->source_count++] = path;
    return rewrite_included(rewriter, file, path, place);
}

static bool rewrite_between_settings(struct rewriter *rewriter, const struct file *file, const struct token *token)
{
    if (token->kind == TOKEN_COMMA && is_between_digits(file))
        return REFUSE_TOKEN(rewriter, token,
                            "%s: a comma between digits; write a point for a decimal comma, nothing between "
                            "thousands, and [ ] around a list",
                            rewriter->key.text);
    if (token->kind == TOKEN_COMMA || token->kind == TOKEN_SEMICOLON) return emit(rewriter, "", EXPECT_KEY);
    if (token->kind == TOKEN_CLOSE) return rewrite_close(rewriter, file, token);
    if (token->kind == TOKEN_STRING && rewriter->after_string) return rewrite_scalar(rewriter, token); /* joined */
    return rewrite_key(rewriter, token);
}

static bool rewrite_token(struct rewriter *rewriter, struct file *file, struct token *token)
{
    if (token->kind == TOKEN_WORD && strcmp(characters_plain_word(token->text).text, "@include") == 0)
        return rewrite_include(rewriter, file, token);
    if (in_list(rewriter)) return rewrite_in_list(rewriter, file, token);
    if (rewriter->expecting == EXPECT_VALUE) return rewrite_value(rewriter, file, token);
    if (rewriter->expecting != EXPECT_EQUALS) return rewrite_between_settings(rewriter, file, token);
    if (token->kind == TOKEN_EQUALS) return emit(rewriter, "=", EXPECT_VALUE);
    if (token->text[0] == '{' && token->kind == TOKEN_OPEN)
        return emit(rewriter, "=", EXPECT_VALUE) && rewrite_open(rewriter, token);
    return REFUSE_KEY(rewriter, "expected '=' after '%s', not '%.60s'", rewriter->key.text, token->text);
}

static bool rewrite_file(struct rewriter *rewriter, struct file *file)
{
    for (struct token token;;) {
        if (!scanner_next(&file->scanner, &token, rewriter->error)) return false;
        if (token.kind == TOKEN_END) break;
        if (!rewrite_token(rewriter, file, &token)) return false;
    }
    if (rewriter->nesting > file->outer_nesting) {
        const struct bracket *open = &rewriter->brackets[rewriter->nesting - 1];
        return REFUSE_AT(rewriter->error, open->place, "this '%c' is never closed", open->opener);
    }
    if (in_list(rewriter) || rewriter->expecting == EXPECT_KEY || rewriter->expecting == EXPECT_SEPARATOR) return true;
    return REFUSE_KEY(rewriter, "%s has no value", rewriter->key.text);
}

bool rewrite_text(struct document *document, enum document_kind kind, const char *text, FILE *output,
                  struct error *error)
{
    struct rewriter rewriter = {document, kind, output, error, EXPECT_KEY, .bytes_read = strlen(text)};
    struct file file = {{text, {document->sources[0], kind != DOCUMENT_ARGUMENT}}, text, 0, 0};
    return rewrite_file(&rewriter, &file);
}
