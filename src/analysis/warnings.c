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

struct model_label model_label(const struct model *model)
{
    const bool tau = model->tau != 2, substrate = model->substrate != 0, fugacity = model_fugacity(model) != 1;
    struct model_label label;
    (void)snprintf(label.text, sizeof label.text, "eps1 = %s%s%s%s%s%s%s%s%s%s", number_format(model->eps1).text,
                   tau ? ", tau = " : "", tau ? number_format(model->tau).text : "", substrate ? ", substrate = " : "",
                   substrate ? number_format(model->substrate).text : "",
                   model->steps == STEPS_QUADRATIC ? ", quadratic steps" : "", model->corrals ? ", corrals" : "",
                   fugacity ? ", fugacity = " : "", fugacity ? number_format(model->fugacity).text : "",
                   model->lattice == LATTICE_HONEYCOMB ? ", honeycomb" : "");
    return label;
}
