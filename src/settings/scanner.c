#include "settings/scanner.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "settings/characters.h"

static uint32_t peek(const struct scanner *scanner)
{
    return character_at(scanner->next).plain;
}

static struct character take(struct scanner *scanner)
{
    const struct character c = character_at(scanner->next);
    scanner->next += c.length;
    if (c.plain == '\n' && scanner->place.line) scanner->place.line++;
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
    const struct place start = scanner->place;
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

static bool scan_word(struct scanner *scanner, FILE *text, struct error *error)
{
    while (!ends_word(scanner)) {
        const struct character c = take(scanner);
        if (c.code < ' ') return REFUSE_AT(error, scanner->place, "stray control character, code %u", c.code);
        if (c.plain != CHARACTER_INVISIBLE) character_write(c.code, text);
    }
    return true;
}

/* What follows a backslash. The \n and \t of libconfig can only be slips here, as in "runs\new". */
static bool scan_escape(struct scanner *scanner, FILE *text, struct error *error)
{
    const char *next = scanner->next;
    if (next[0] == '\\' || next[0] == '"') {
        (void)fputc(*scanner->next++, text);
        return true;
    }
    if (next[0] == 'x' && isxdigit((unsigned char)next[1]) && isxdigit((unsigned char)next[2])) {
        const int byte = (int)strtol((const char[]){next[1], next[2], '\0'}, NULL, 16);
        if (!byte) return REFUSE_AT(error, scanner->place, "a string cannot hold \\x00");
        (void)fputc(byte, text);
        scanner->next += 3;
        return true;
    }
    return REFUSE_AT(error, scanner->place, "stray backslash; write / between directories, or \\\\ for a backslash");
}

static bool is_closed_by_ascii_quote(struct scanner scanner, uint32_t quote)
{
    for (struct character c = take(&scanner); c.code && c.plain != '\n'; c = take(&scanner))
        if (c.code == quote) return true;
    return false;
}

/* Between straight quotes, curly ones are part of the text. Otherwise any quote of the same kind closes. */
static bool scan_string(struct scanner *scanner, FILE *text, struct error *error)
{
    const struct character quote = take(scanner);
    const struct place start = scanner->place;
    const bool straight = quote.code == quote.plain && is_closed_by_ascii_quote(*scanner, quote.code);
    for (;;) {
        const struct character c = take(scanner);
        if (!c.code || c.plain == '\n') return REFUSE_AT(error, start, "a quote is not closed on its line");
        if ((straight ? c.code : c.plain) == quote.plain) return true;
        if (c.code != '\\')
            character_write(c.code, text);
        else if (!scan_escape(scanner, text, error))
            return false;
    }
}

static bool scan_text(struct scanner *scanner, struct token *token, struct error *error)
{
    char *bytes = NULL;
    size_t length = 0;
    FILE *text = open_memstream(&bytes, &length);
    if (!text) return OUT_OF_MEMORY(error);
    bool good = token->kind == TOKEN_WORD ? scan_word(scanner, text, error) : scan_string(scanner, text, error);
    const bool written = !ferror(text);
    if (fclose(text) != 0 || !written) good = OUT_OF_MEMORY(error);
    if (good && length >= sizeof token->text)
        good = REFUSE_AT(error, token->place, "'%.20s...' is longer than %d bytes", bytes, TOKEN_MAX_BYTES - 1);
    if (good) memcpy(token->text, bytes, length + 1);
    free(bytes);
    return good;
}

bool scanner_next(struct scanner *scanner, struct token *token, struct error *error)
{
    if (!skip_space(scanner, error)) return false;
    token->kind = kind_starting_with(peek(scanner));
    token->place = scanner->place;
    if (token->kind == TOKEN_WORD || token->kind == TOKEN_STRING) return scan_text(scanner, token, error);
    token->text[0] = (char)take(scanner).plain;
    token->text[1] = '\0';
    return true;
}
