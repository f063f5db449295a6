/* What must hold for any bytes given as settings. The fuzzer and the seeded property test share it. */
#ifndef TERRACE_TESTS_FUZZ_SETTINGS_RULES_H
#define TERRACE_TESTS_FUZZ_SETTINGS_RULES_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "settings/settings.h"
#include "settings/text/source.h"

/* Each of these returns the rule that was broken, or NULL. */

static inline const char *rule_broken_by_run(const struct run_settings *run)
{
    const struct model *model = &run->model;
    if (model->size < 1 || model->size > MODEL_MAX_SIZE) return "the size is in range";
    if (!(model->tau > 0 && model->eps1 > -model->tau && isfinite(model->substrate))) return "the model is stable";
    if (run->sweeps < 1 || run->warmup < 0 || run->update == UPDATE_AUTO) return "the schedule is complete";
    if (run->temperature_count < 1 || run->temperature_count > SETTINGS_MAX_TEMPERATURES) return "there is a ladder";
    for (int i = 0; i < run->temperature_count; i++)
        if (!(run->temperatures[i] > (i ? run->temperatures[i - 1] : 0))) return "temperatures rise from zero";
    char *text = run_settings_text(run);
    struct run_settings again;
    struct error error;
    const bool same = text && run_settings_parse(&again, text, &error) &&
                      run_settings_can_continue(run, &again, &error) && again.sweeps == run->sweeps &&
                      run_settings_id(&again) == run_settings_id(run) && strcmp(again.output, run->output) == 0;
    free(text);
    return same ? NULL : "the run's text gives the run back";
}

static inline const char *rule_broken_by_refusal(const struct error *error)
{
    if (error->status != STATUS_USAGE) return "a refusal has status 2";
    if (strncmp(error->message, "settings:", 9) != 0 && strncmp(error->message, "--set ", 6) != 0)
        return "a refusal starts with its place";
    const char *end = strrchr(error->message, ':');
    return end && strcmp(end, ": syntax error") == 0 ? "a refusal names its cause" : NULL;
}

/* What follows a byte 1 is an argument of --set. Includes are refused, so no file is opened. */
static inline const char *rule_broken_by_settings(const char *bytes, size_t length, bool *accepted)
{
    char *text;
    struct error error;
    *accepted = false;
    if (!source_decode(&text, bytes, length, &error)) return error.status == STATUS_USAGE ? NULL : "bytes get status 2";
    char *mark = strchr(text, 1);
    if (mark) *mark = '\0';
    const char *override = mark ? mark + 1 : NULL;
    struct settings *settings;
    *accepted = settings_parse(&settings, text, &override, mark != NULL, &error);
    free(text);
    if (!*accepted) return rule_broken_by_refusal(&error);
    struct run_settings first, last;
    settings_run(settings, 0, &first);
    settings_run(settings, settings_run_count(settings) - 1, &last);
    settings_free(settings);
    const char *broken = rule_broken_by_run(&first);
    return broken ? broken : rule_broken_by_run(&last);
}

#endif
