#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_set(struct error *error, enum status status, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    error->status = status;
    if (vsnprintf(error->message, sizeof error->message, format, values) < 0) error->message[0] = '\0';
    va_end(values);
}

void error_prefix(struct error *error, const char *format, ...)
{
    char context[sizeof error->message];
    const struct error cause = *error;
    va_list values;
    va_start(values, format);
    if (vsnprintf(context, sizeof context, format, values) < 0) context[0] = '\0';
    va_end(values);
    error_set(error, cause.status, "%s: %s", context, cause.message);
}
