#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

static void format_message(struct error *error, const char *format, va_list values)
{
    if (vsnprintf(error->message, sizeof error->message, format, values) < 0) error->message[0] = '\0';
}

void error_set(struct error *error, enum status status, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    error->status = status;
    format_message(error, format, values);
    va_end(values);
}

void error_prefix(struct error *error, const char *format, ...)
{
    struct error context;
    const struct error cause = *error;
    va_list values;
    va_start(values, format);
    format_message(&context, format, values);
    va_end(values);
    error_set(error, cause.status, "%s: %s", context.message, cause.message);
}
