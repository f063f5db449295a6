/* From paths to runs. Safe while a job writes. */
#ifndef TERRACE_ANALYSIS_INPUTS_H
#define TERRACE_ANALYSIS_INPUTS_H

#include "analysis/warnings.h"
#include "store/result.h"

struct inputs {
    double discard; /* set by the caller, and handed on to each run */
    int count;
    /* Outlines, sorted by model, boundary, size, seed and id, so that their order owes nothing to their paths. Of files
     * with one id, only the longest run is here. */
    struct result *runs;
    struct warnings unreadable; /* one for each file that is damaged, foreign or of a newer format */
    struct warnings notes;      /* on files that repeat an id, and directories that have no result yet */
};

/* A directory gives its result files, but not its subdirectories'. Fails if no path is given, or one does not exist
 * or holds no run. A directory that a job has only just made gives no runs and no failure. Free the inputs either way.
 */
MUST_CHECK bool inputs_find(struct inputs *inputs, char *const *paths, int count, struct error *error);
void inputs_free(struct inputs *inputs);

/* How many of the sorted runs, from the first on, share its model; and how many may be pooled with it, since they
 * share its boundary and size too. */
int runs_of_first_model(const struct result *runs, int count);
int runs_of_first_size(const struct result *runs, int count);

/* For messages: "size 8", or "size 8 on the torus". */
struct size_text {
    char text[40];
};
struct size_text size_label(const struct model *model);

int runs_unfinished(const struct result *runs, int count);

/* The share that the outline's `discard` comes to in whole stretches; and a refusal if that is all of the run. */
double run_discarded(const struct result *outline);
MUST_CHECK bool run_check_discard(const struct result *outline, struct error *error);

#endif
