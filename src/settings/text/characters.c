#include "settings/text/characters.h"

#include <string.h>

#include "base/utf8.h"

static uint32_t decode_legacy(unsigned char byte)
{
    static const uint32_t from_0x91[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};
    return byte >= 0x91 && byte <= 0x97 ? from_0x91[byte - 0x91] : byte;
}

static uint32_t plain_form(uint32_t code)
{
    static const struct {
        uint32_t first, last, plain;
    } ranges[] = {
        {'\r', '\r', '\n'},
        {'\t', '\t', ' '},
        {'\v', '\f', ' '},
        {0x001A, 0x001A, ' '}, /* DOS's end of file */
        {0x00A0, 0x00A0, ' '},
        {0x2000, 0x200A, ' '},
        {0x202F, 0x202F, ' '},
        {0x205F, 0x205F, ' '},
        {0x3000, 0x3000, ' '},
        {0x2028, 0x2029, '\n'},
        {0x2010, 0x2015, '-'},
        {0x2212, 0x2212, '-'},
        {0x2018, 0x201B, '\''},
        {0x201C, 0x201F, '"'},
        {0x00AB, 0x00AB, '"'},
        {0x00BB, 0x00BB, '"'},
        {0x2033, 0x2033, '"'},
        {0x200B, 0x200F, CHARACTER_INVISIBLE},
        {0x2060, 0x2060, CHARACTER_INVISIBLE},
        {0xFEFF, 0xFEFF, CHARACTER_INVISIBLE}, /* the byte-order mark, also where files were joined */
    };
    if (code >= ' ' && code < 0x80) return code;
    if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!'; /* full-width forms */
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (code >= ranges[i].first && code <= ranges[i].last) return ranges[i].plain;
    return code;
}

struct character character_at(const char *text)
{
    if (!text[0]) return (struct character){0};
    if (text[0] == '\r' && text[1] == '\n') return (struct character){'\n', '\n', 2};
    uint32_t code;
    const int length = utf8_decode(text, &code);
    if (!length) code = decode_legacy((unsigned char)text[0]);
    return (struct character){code, plain_form(code), length ? length : 1};
}

void characters_write_quoted(const char *text, FILE *stream)
{
    (void)fputc('"', stream);
    while (*text) {
        uint32_t code;
        const int length = utf8_decode(text, &code);
        if (!length || code < ' ' || plain_form(code) == '\n') {
            (void)fprintf(stream, "\\x%02x", (unsigned char)*text++);
            continue;
        }
        if (code == '"' || code == '\\') (void)fputc('\\', stream);
        (void)fwrite(text, 1, (size_t)length, stream);
        text += length;
    }
    (void)fputc('"', stream);
}

struct word characters_plain_word(const char *text)
{
    struct word word = {""};
    size_t length = 0;
    for (struct character c = character_at(text); c.code; c = character_at(text += c.length)) {
        if (c.plain == CHARACTER_INVISIBLE || (c.plain == ' ' && !length)) continue;
        if (length + sizeof "inf" > sizeof word.text) return (struct word){"?"};
        if (c.plain == CHARACTER_INFINITY) {
            memcpy(word.text + length, "inf", sizeof "inf");
            length += strlen("inf");
        } else if (c.plain >= 'A' && c.plain <= 'Z') {
            word.text[length++] = (char)(c.plain - 'A' + 'a');
        } else {
            word.text[length++] = (char)(c.plain < 0x80 ? c.plain : '?');
        }
    }
    while (length && word.text[length - 1] == ' ') word.text[--length] = '\0';
    return word;
}
