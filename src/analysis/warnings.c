#include "analysis/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    char **texts = realloc(warnings->texts, (size_t)(warnings->count + 1) * sizeof *texts);
    if (texts) warnings->texts = texts;
    va_list values;
    va_start(values, format);
    if (texts && vasprintf(&texts[warnings->count], format, values) >= 0)
        warnings->count++;
    else
        warnings->failed = true;
    va_end(values);
}

void warnings_free(struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) free(warnings->texts[i]);
    free(warnings->texts);
    *warnings = (struct warnings){0};
}
