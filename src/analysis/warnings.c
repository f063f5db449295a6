#include "analysis/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

#define LADDER_MOVES (1U << ACTION_WARMER_LADDER | 1U << ACTION_COLDER_LADDER | 1U << ACTION_LADDER_AROUND)

static const struct {
    const char *words;
    const char *before_value; /* follows them, if the advice has a value */
    unsigned overrules;       /* a bit for each action that would contradict it */
} ACTIONS[ACTION_COUNT] = {
    [ACTION_FINISH] = {"let the run finish", "", 1U << ACTION_LENGTHEN | 1U << ACTION_WIDEN_OR_LENGTHEN},
    [ACTION_LENGTHEN] = {"run longer", ", with at least --set run.sweeps=", 0},
    [ACTION_EXTEND_STUDY] = {"raise study.hours, and the study will lengthen it", "", 1U << ACTION_LENGTHEN},
    [ACTION_RESTART] = {"run it anew, in another output directory, with a warmer ladder or a longer warm-up",
                        ", as with --set run.warmup=", 1U << ACTION_FINISH | 1U << ACTION_LENGTHEN},
    [ACTION_REPLACE] = {"find the stuck or unfinished run with `terrace summary`, and leave it out or replace it", "",
                        0},
    [ACTION_REACH_PHASES] = {"use update = \"auto\" and a ladder that reaches higher temperatures", "", 0},
    [ACTION_STABLE_MODEL] = {"lower the fugacity or the temperature, or raise eps1", "", LADDER_MOVES},
    [ACTION_WARMER_LADDER] = {"add runs with a ladder that reaches above", " ", LADDER_MOVES},
    [ACTION_COLDER_LADDER] = {"add runs with a ladder that reaches below", " ", LADDER_MOVES},
    [ACTION_LADDER_AROUND] = {"add runs", " with ladder.around = ", LADDER_MOVES},
    [ACTION_ADD_TEMPERATURE] = {"run longer, or add a run", " with ladder.temperatures = ", 0},
    [ACTION_COMMON_LADDER] = {"run them on one ladder", "", 0},
    [ACTION_USE_TORUS] = {"run sizes from 6 to 48 or more with --set model.boundary=periodic", "", 0},
    [ACTION_WIDEN_OR_LENGTHEN] = {"run longer, or on a wider ladder", "", 0},
    [ACTION_MORE_SIZES] = {"run more sizes", "", 0},
    [ACTION_LARGER_SIZES] = {"run larger sizes", "", 0},
    [ACTION_LARGER_OR_LONGER] = {"run larger sizes, or longer", "", 0},
    [ACTION_LEAVE_OUT_SIZES] = {"leave out the small sizes", " with --min-size ",
                                LADDER_MOVES | 1U << ACTION_WIDEN_OR_LENGTHEN | 1U << ACTION_MORE_SIZES |
                                    1U << ACTION_LARGER_SIZES | 1U << ACTION_CHECK_TC},
    [ACTION_CHECK_TC] = {"check T_c, or run larger sizes", "", 0}};

/* Besides what contradicts it, advice on a run overrules more of its own kind on that run. */
static bool overrules(struct advice earlier, struct advice later)
{
    if (earlier.file && later.file && earlier.file != later.file) return false;
    if (earlier.size && later.size && earlier.size != later.size) return false;
    return ACTIONS[earlier.action].overrules >> later.action & 1 ||
           (earlier.file && later.file && earlier.action == later.action);
}

/* To be freed; NULL if memory runs out. */
static char *spell(const char *cause, struct advice advice)
{
    if (advice.action == ACTION_NONE) return strdup(cause);
    char *text, discard[64] = "", value[80] = "";
    if (advice.discard > 0)
        (void)snprintf(discard, sizeof discard, "leave out its start with --discard %g, or ", advice.discard);
    if (advice.value > 0)
        (void)snprintf(value, sizeof value, advice.action == ACTION_ADD_TEMPERATURE ? "%s[%.15g]" : "%s%.15g",
                       ACTIONS[advice.action].before_value, number_round(advice.value, 6));
    return asprintf(&text, "%s; %s%s%s", cause, discard, ACTIONS[advice.action].words, value) < 0 ? NULL : text;
}

static bool append(struct warnings *warnings, const char *cause, struct advice advice)
{
    for (int i = 0; advice.action != ACTION_NONE && i < warnings->count; i++)
        if (overrules(warnings->advice[i], advice)) advice.action = ACTION_NONE;
    const size_t count = (size_t)warnings->count + 1;
    char **texts = realloc(warnings->texts, count * sizeof *texts);
    if (texts) warnings->texts = texts;
    struct advice *all = realloc(warnings->advice, count * sizeof *all);
    if (all) warnings->advice = all;
    if (!texts || !all) return false;
    all[warnings->count] = advice;
    texts[warnings->count] = spell(cause, advice);
    if (!texts[warnings->count]) return false;
    warnings->count++;
    return true;
}

void warnings_advise(struct warnings *warnings, struct advice advice, const char *format, ...)
{
    char *cause;
    va_list values;
    va_start(values, format);
    if (vasprintf(&cause, format, values) < 0) cause = NULL;
    va_end(values);
    warnings->failed |= !cause || !append(warnings, cause, advice);
    free(cause);
}

enum action action_for(enum verdict verdict)
{
    static const enum action special[VERDICT_COUNT] = {[VERDICT_DRIFT] = ACTION_RESTART,
                                                       [VERDICT_METASTABLE] = ACTION_REACH_PHASES,
                                                       [VERDICT_DISAGREE] = ACTION_REPLACE,
                                                       [VERDICT_UNSTABLE] = ACTION_STABLE_MODEL};
    return special[verdict] ? special[verdict] : ACTION_LENGTHEN;
}

void warnings_add_verdict(struct warnings *warnings, const char *subject, struct traced_verdict verdict)
{
    const char *file = verdict.file, *other = verdict.other_file == file ? NULL : verdict.other_file;
    warnings_advise(warnings, (struct advice){action_for(verdict.kind), .file = file}, "%s: in %s%s%s %s", subject,
                    file ? file : "its runs", other ? " and " : "", other ? other : "", VERDICTS[verdict.kind].trouble);
}

void warnings_free(struct warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++) free(warnings->texts[i]);
    free(warnings->texts);
    free(warnings->advice);
    *warnings = (struct warnings){0};
}
