#include "settings/text/scanner.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "settings/text/characters.h"

static uint32_t peek(const struct scanner *scanner)
{
    return character_at(scanner->next).plain;
}

static struct character take(struct scanner *scanner)
{
    const struct character c = character_at(scanner->next);
    scanner->next += c.length;
    if (c.plain == '\n' && scanner->location.line) scanner->location.line++;
    return c;
}

static bool looks_at(const struct scanner *scanner, const char *text)
{
    return strncmp(scanner->next, text, strlen(text)) == 0;
}

static bool is_space(uint32_t plain)
{
    return plain == ' ' || plain == '\n';
}

static bool skip_block_comment(struct scanner *scanner, struct error *error)
{
    const struct location start = scanner->location;
    scanner->next += 2;
    while (!looks_at(scanner, "*/")) {
        const struct character c = take(scanner);
        if (!c.code) return REFUSE_AT(error, start, "this comment is never closed; end it with */");
        /* Left open, a comment would swallow the settings up to the end of the next one. */
        if (is_space(c.plain) && looks_at(scanner, "/*") && !looks_at(scanner, "/*/"))
            return REFUSE_AT(error, start, "this comment is never closed before the next one opens; end it with */");
    }
    scanner->next += 2;
    return true;
}

static bool skip_space(struct scanner *scanner, struct error *error)
{
    for (;;) {
        if (is_space(peek(scanner)) || peek(scanner) == CHARACTER_INVISIBLE)
            take(scanner);
        else if (peek(scanner) == '#' || looks_at(scanner, "//"))
            while (peek(scanner) && peek(scanner) != '\n') take(scanner);
        else if (!looks_at(scanner, "/*"))
            return true;
        else if (!skip_block_comment(scanner, error))
            return false;
    }
}

static enum token_kind kind_starting_with(uint32_t plain)
{
    if (!plain) return TOKEN_END;
    if (plain == '"' || plain == '\'') return TOKEN_STRING;
    if (plain == '=' || plain == ':') return TOKEN_EQUALS;
    if (plain == ',') return TOKEN_COMMA;
    if (plain == ';') return TOKEN_SEMICOLON;
    if (plain == '{' || plain == '[' || plain == '(') return TOKEN_OPEN;
    if (plain == '}' || plain == ']' || plain == ')') return TOKEN_CLOSE;
    return TOKEN_WORD;
}

/* Within a word "//" starts a comment only before a space, or the path runs//a would silently become runs. */
static bool ends_word(const struct scanner *scanner)
{
    const uint32_t plain = peek(scanner);
    if (kind_starting_with(plain) != TOKEN_WORD || is_space(plain) || plain == '#') return true;
    return looks_at(scanner, "/*") || looks_at(scanner, "// ");
}

/* Text beyond the limit is left out here, and refused when the token ends. */
static void keep(struct scanner *scanner, uint32_t code)
{
    if (scanner->length < TOKEN_MAX_BYTES) scanner->length += utf8_encode(code, scanner->text + scanner->length);
}

static bool scan_word(struct scanner *scanner, struct error *error)
{
    while (!ends_word(scanner)) {
        const struct character c = take(scanner);
        if (c.code < ' ') return REFUSE_AT(error, scanner->location, "stray control character, code %u", c.code);
        if (c.plain != CHARACTER_INVISIBLE) keep(scanner, c.code);
    }
    return true;
}

/* What follows a backslash. The \n and \t of libconfig can only be slips here, as in "runs\new". */
static bool scan_escape(struct scanner *scanner, struct error *error)
{
    const char *next = scanner->next;
    if (next[0] == '\\' || next[0] == '"') {
        keep(scanner, take(scanner).code);
        return true;
    }
    if (next[0] == 'x' && isxdigit((unsigned char)next[1]) && isxdigit((unsigned char)next[2])) {
        const int byte = (int)strtol((const char[]){next[1], next[2], '\0'}, NULL, 16);
        if (!byte) return REFUSE_AT(error, scanner->location, "a string cannot hold \\x00");
        if (scanner->length < TOKEN_MAX_BYTES) scanner->text[scanner->length++] = (char)byte;
        scanner->next += 3;
        return true;
    }
    return REFUSE_AT(error, scanner->location, "stray backslash; write / between directories, or \\\\ for a backslash");
}

/* Between straight quotes, curly ones are part of the text. Otherwise any quote of the same kind closes. */
static bool scan_string(struct scanner *scanner, struct error *error)
{
    const struct character quote = take(scanner);
    const struct location start = scanner->location;
    const char stops[] = {(char)quote.plain, '\n', '\r', '\0'};
    const bool straight = quote.code == quote.plain && scanner->next[strcspn(scanner->next, stops)] == stops[0];
    for (;;) {
        const struct character c = take(scanner);
        if (!c.code || c.plain == '\n') return REFUSE_AT(error, start, "a quote is not closed on its line");
        if ((straight ? c.code : c.plain) == quote.plain) return true;
        if (c.code != '\\')
            keep(scanner, c.code);
        else if (!scan_escape(scanner, error))
            return false;
    }
}

bool scanner_next(struct scanner *scanner, struct token *token, struct error *error)
{
    if (!skip_space(scanner, error)) return false;
    const char *at = scanner->next;
    *token = (struct token){.kind = kind_starting_with(peek(scanner)), .location = scanner->location};
    token->after_tight_comma =
        at - scanner->start >= 2 && isdigit((unsigned char)at[-2]) && at[-1] == ',' && isdigit((unsigned char)at[0]);
    scanner->length = 0;
    if (token->kind != TOKEN_WORD && token->kind != TOKEN_STRING)
        keep(scanner, take(scanner).plain);
    else if (!(token->kind == TOKEN_WORD ? scan_word(scanner, error) : scan_string(scanner, error)))
        return false;
    scanner->text[scanner->length] = '\0';
    token->text = scanner->text;
    return scanner->length < TOKEN_MAX_BYTES ||
           REFUSE_AT(error, token->location, "'%.20s...' is longer than %d bytes", token->text, TOKEN_MAX_BYTES - 1);
}
