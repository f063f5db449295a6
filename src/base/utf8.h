/* UTF-8, one character at a time. */
#ifndef TERRACE_BASE_UTF8_H
#define TERRACE_BASE_UTF8_H

#include <stdint.h>

enum { UTF8_MAX_BYTES = 4 };

/* The length and the code point of the first character. The length is 0 if the bytes are not valid UTF-8. */
int utf8_decode(const char *text, uint32_t *code);

/* Returns how many bytes it wrote. They end without a zero. */
int utf8_encode(uint32_t code, char *bytes);

#endif
