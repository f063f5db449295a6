/* What the files of a run hold, and whether they suit its settings. Nothing here is collective, or takes a lock. */
#ifndef TERRACE_TEMPERING_INSPECTION_H
#define TERRACE_TEMPERING_INSPECTION_H

#include "base/interrupt.h"
#include "store/disk.h"
#include "store/reader.h"

/* Of one file. Holds no pointers, so that it can be broadcast. */
struct inspection {
    enum condition condition;
    struct error error;
    struct run_header header; /* zeros unless the file is good */
};

/* Refuses settings that contradict the run's files, and replaces run.copies = "auto" by the count that the run has, or
 * will get. A run that has begun keeps its update too. The sweeps are those in its result file, warm-up included. */
MUST_CHECK bool inspect_settings(struct run_settings *settings, bool *has_begun, double *sweeps_done,
                                 struct error *error);

/* Whether a whole result file has samples, and all the sweeps or the precision that these settings ask for. False if it
 * is interrupted. */
bool inspect_is_done(const struct run_settings *settings, struct interrupt interrupt);

/* Fails if going on would overwrite a file that may be of value. */
MUST_CHECK bool inspect_files(struct inspection found[PLACE_COUNT], const struct run_paths *paths,
                              const struct run_settings *settings, struct error *error);

/* Sets the error for a file that is in the way. Returns false. */
bool inspection_stand_back(const struct inspection *inspection, struct error *error);

#endif
