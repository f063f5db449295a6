#include "cli/inputs.h"

#include <stdio.h>
#include <stdlib.h>

#include "model/parameters.h"
#include "report/escape.h"

bool inputs_read(struct inputs *inputs, struct operands paths, struct error *error)
{
    const bool ok = inputs_find(inputs, paths.items, paths.count, error);
    print_warnings(NULL, &inputs->notes);
    return ok;
}

bool inputs_all_read(const struct warnings *unreadable, struct error *error)
{
    print_warnings(NULL, unreadable);
    if (unreadable->failed) return FAIL(error, "out of memory");
    if (unreadable->count == 0) return true;
    return FAIL(error, "%d %s left out", unreadable->count, unreadable->count == 1 ? "file was" : "files were");
}

void print_warning(const char *about, const char *text)
{
    char *subject = escape_plain(about ? about : ""), *line = escape_plain(text);
    (void)fflush(stdout); /* so that a log has the warnings after the table, not inside it */
    (void)fprintf(stderr, "terrace: warning: %s%s%s\n", subject ? subject : "", about ? ": " : "",
                  line ? line : "out of memory");
    free(subject);
    free(line);
}

void print_warnings(const char *about, const struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) print_warning(about, warnings->texts[i]);
    if (warnings->failed) print_warning(about, "out of memory for further warnings");
}

bool inputs_warn(const struct analysis *analysis, struct error *error)
{
    for (int i = 0; i < analysis->model_count; i++)
        print_warnings(model_label(&analysis->models[i].model).text, &analysis->models[i].warnings);
    return inputs_all_read(&analysis->inputs->unreadable, error);
}
