#include "report/page/markup.h"

#include <string.h>

#include "report/escape.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

/* These return where they have stopped. */
static const char *put_symbol(FILE *stream, const char *at)
{
    const size_t word = strspn(at, LETTERS), length = word ? word : 1;
    if (word == 1)
        (void)fprintf(stream, "<i>%c</i>", *at);
    else if (*at == '-')
        (void)fputs("−", stream);
    else if (*at != '{' && *at != '}')
        escape_html(stream, at, length);
    return at + length;
}

static const char *put_script(FILE *stream, const char *at)
{
    const char *tag = *at++ == '^' ? "sup" : "sub";
    size_t length = *at == '{' ? strcspn(at, "}$") : strspn(at, "0123456789.");
    if (length == 0) length = strspn(at, LETTERS);
    (void)fprintf(stream, "<%s>", tag);
    for (const char *end = at + length; at < end;) at = put_symbol(stream, at);
    (void)fprintf(stream, "</%s>", tag);
    return at;
}

static const char *put_formula(FILE *stream, const char *at)
{
    (void)fputs("<span class=\"formula\">", stream);
    while (*at && *at != '$') at = *at == '^' || *at == '_' ? put_script(stream, at) : put_symbol(stream, at);
    (void)fputs("</span>", stream);
    return at;
}

static const char *put_code(FILE *stream, const char *at)
{
    const size_t length = strcspn(at, "`");
    (void)fputs("<code>", stream);
    escape_html(stream, at, length);
    (void)fputs("</code>", stream);
    return at + length;
}

void markup_write(FILE *stream, const char *text)
{
    while (*text) {
        const size_t plain = strcspn(text, "$`");
        escape_html(stream, text, plain);
        text += plain;
        if (*text) text = (*text == '$' ? put_formula : put_code)(stream, text + 1);
        if (*text) text++;
    }
}

void markup_write_formula(FILE *stream, const char *text)
{
    (void)put_formula(stream, text);
}
