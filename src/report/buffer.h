/* A text that grows in memory. A failed write stays in the stream's error flag, where folder_write finds it. */
#ifndef TERRACE_REPORT_BUFFER_H
#define TERRACE_REPORT_BUFFER_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct buffer {
    FILE *stream;
    char *text;
    size_t size;
};

static inline bool buffer_open(struct buffer *buffer)
{
    *buffer = (struct buffer){0};
    return (buffer->stream = open_memstream(&buffer->text, &buffer->size)) != NULL;
}

static inline void buffer_free(struct buffer *buffer)
{
    if (buffer->stream) (void)fclose(buffer->stream);
    free(buffer->text);
}

#endif
