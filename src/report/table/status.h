/* How far runs have come, as `terrace status` shows it. */
#ifndef TERRACE_REPORT_TABLE_STATUS_H
#define TERRACE_REPORT_TABLE_STATUS_H

#include "report/table/table.h"
#include "store/result.h"

struct run_status {
    /* Of a run with no file yet: only its path, model and seed, no rungs, and the sweeps wanted as rounds of one. */
    struct result run;
    bool held; /* by a job, now */
    bool copies_disagree;
    bool ended_empty; /* all its rounds are played, and gave no sample */
    int task;         /* its number in the scan; -1 if unknown */
};

/* People get a row for each run and then the swap rates; scripts get a row for each pair of temperatures. */
MUST_CHECK bool run_status_write(const struct run_status *statuses, int count, enum format format, FILE *stream,
                                 struct error *error);

#endif
