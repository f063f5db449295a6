/* `terrace run --dry-run`: a line for each task on standard output, and the rest on standard error, since scripts count
 * those lines. On rank 0. */
#ifndef TERRACE_CLI_DRY_RUN_H
#define TERRACE_CLI_DRY_RUN_H

#include "study/study.h"

MUST_CHECK bool dry_run_scan(struct job *job, const struct scan *scan, struct error *error);

/* `first` is the task of its first model. */
void dry_run_study(const struct study *study, int first, const struct observer *observer);

#endif
