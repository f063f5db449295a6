/* The result that a study is to make precise. */
#ifndef TERRACE_STUDY_TARGET_H
#define TERRACE_STUDY_TARGET_H

#include "analysis/model_analysis.h"
#include "settings/settings.h"

struct target {
    const char *name; /* its column */
    int result;       /* the one that it follows from: see RESULT_COUNT */
};

/* Refuses a result that the study's model or boundaries do not give. */
MUST_CHECK bool target_find(struct target *target, const struct study_settings *study, struct error *error);

struct fit_result target_result(struct target target, const struct model_analysis *model);

#endif
