#include "analysis/remarks.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"

void remarks_add(struct remarks *remarks, const char *format, ...)
{
    char **texts = realloc(remarks->texts, (size_t)(remarks->count + 1) * sizeof *texts);
    if (texts) remarks->texts = texts;
    va_list values;
    va_start(values, format);
    if (texts && vasprintf(&texts[remarks->count], format, values) >= 0)
        remarks->count++;
    else
        remarks->failed = true;
    va_end(values);
}

void remarks_free(struct remarks *remarks)
{
    for (int i = 0; i < remarks->count; i++) free(remarks->texts[i]);
    free(remarks->texts);
    *remarks = (struct remarks){0};
}

struct model_label model_label(const struct model *model)
{
    const bool tau = model->tau != 2, substrate = model->substrate != 0;
    struct model_label label;
    (void)snprintf(label.text, sizeof label.text, "eps1 = %s%s%s%s%s%s%s", number_format(model->eps1).text,
                   tau ? ", tau = " : "", tau ? number_format(model->tau).text : "", substrate ? ", substrate = " : "",
                   substrate ? number_format(model->substrate).text : "",
                   model->steps == STEPS_QUADRATIC ? ", quadratic steps" : "", model->corrals ? ", corrals" : "");
    return label;
}
