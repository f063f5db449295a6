/* What the data cannot carry, and what to run next. A program acts on the advice; people get it spelt out. */
#ifndef TERRACE_ANALYSIS_WARNINGS_H
#define TERRACE_ANALYSIS_WARNINGS_H

#include <stdbool.h>

#include "base/attributes.h"
#include "stats/verdict.h"

enum action {
    ACTION_NONE,
    ACTION_FINISH,
    ACTION_LENGTHEN,      /* to `value` sweeps, if that is known */
    ACTION_EXTEND_STUDY,  /* whose run it is */
    ACTION_RESTART,       /* with `value` sweeps of warm-up, if that is known */
    ACTION_REPLACE,       /* a run that disagrees with another */
    ACTION_REACH_PHASES,  /* by another update and a warmer ladder */
    ACTION_STABLE_MODEL,  /* in place of one with no equilibrium */
    ACTION_WARMER_LADDER, /* beyond the temperature `value` */
    ACTION_COLDER_LADDER, /* likewise */
    ACTION_LADDER_AROUND, /* the temperature `value` */
    ACTION_ADD_TEMPERATURE,
    ACTION_COMMON_LADDER,
    ACTION_USE_TORUS,
    ACTION_WIDEN_OR_LENGTHEN,
    ACTION_MORE_SIZES,
    ACTION_LARGER_SIZES,
    ACTION_LARGER_OR_LONGER,
    ACTION_LEAVE_OUT_SIZES, /* below the size `value` */
    ACTION_CHECK_TC,
    ACTION_COUNT
};

struct advice {
    enum action action;
    double value;     /* 0 if there is none */
    int size;         /* 0 for all sizes */
    const char *file; /* the outline's own path; NULL for all runs of the size */
    double discard;   /* if not 0, leaving out this share of the run does as well as the action */
};

/* Starts as {0}. A text may hold a path, and so any bytes. */
struct warnings {
    int count;
    char **texts;
    struct advice *advice; /* for each text */
    bool failed;           /* memory ran out, and one is missing */
};

/* The format gives the cause, and the advice is spelt out after it. Advice that an earlier warning overrules is left
 * out, so add the best founded first. */
void warnings_advise(struct warnings *warnings, struct advice advice, const char *format, ...) PRINTF_LIKE(3, 4);
#define warnings_add(warnings, ...) warnings_advise(warnings, (struct advice){.action = ACTION_NONE}, __VA_ARGS__)

/* What cures a verdict on samples. */
enum action action_for(enum verdict verdict);

/* "SUBJECT: in FILE the energy drifts at the start", with the advice that goes with that verdict. */
void warnings_add_verdict(struct warnings *warnings, const char *subject, struct traced_verdict verdict);
void warnings_free(struct warnings *warnings);

/* The advice of a warning on all runs of a model. */
#define ADVISE(what) ((struct advice){.action = ACTION_##what})

#endif
