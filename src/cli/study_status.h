/* What `terrace status` shows of studies, above their runs: the stage of each, and the answer so far. */
#ifndef TERRACE_CLI_STUDY_STATUS_H
#define TERRACE_CLI_STUDY_STATUS_H

#include "analysis/inputs.h"
#include "cli/options.h"

/* Prints nothing if no directory among the paths holds a study. The inputs are the runs that they hold. */
MUST_CHECK bool study_status_write(struct operands paths, struct inputs *inputs, struct error *error);

#endif
