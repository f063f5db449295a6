/* From the paths on a command line to runs. Safe while a job writes. */
#ifndef TERRACE_CLI_INPUTS_H
#define TERRACE_CLI_INPUTS_H

#include "analysis/remarks.h"
#include "cli/options.h"
#include "store/result.h"

struct inputs {
    int count;
    /* Outlines, sorted by model (eps1 last), size, seed and id, so that their order owes nothing to their paths. Of
     * files with one id, only the longest run is here. */
    struct result *runs;
    struct remarks unreadable; /* one for each file that is damaged, foreign or of a newer format */
};

/* A directory gives its result files, but not its subdirectories'. Fails if no path is given, or one does not exist
 * or holds no run. A directory that a job has only just made gives no runs and no failure. Free the inputs either way.
 */
MUST_CHECK bool inputs_read(struct inputs *inputs, struct operands paths, struct error *error);
void inputs_free(struct inputs *inputs);

/* For a command's last step, after it has shown what there is: fails, naming the files, if any was unreadable. */
MUST_CHECK bool inputs_all_read(const struct remarks *unreadable, struct error *error);

/* These print to standard error, after `about` if that is not NULL. */
void print_warning(const char *about, const char *text);
void print_warnings(const char *about, const struct remarks *remarks);

#endif
