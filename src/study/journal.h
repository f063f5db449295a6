/* All that the study of one model has decided, as a libconfig file beside its runs.
 *
 * A stage is written here before any of its work begins, and the next is decided only when all of that is done. So a
 * study that is given again takes up the same stage, and comes to the same decisions. */
#ifndef TERRACE_STUDY_JOURNAL_H
#define TERRACE_STUDY_JOURNAL_H

#include "model/parameters.h"
#include "settings/nominal_time.h"
#include "store/disk.h"
#include "store/result.h"

enum { JOURNAL_MOST_RUNS = 2000, DECISION_SIZE = 320 };

/* An ordinary run at one temperature. */
struct study_run {
    int stage, last_stage; /* that began it, and that last lengthened it */
    enum boundary boundary;
    int size, copies;
    double temperature;
    int64_t warmup, round, sweeps; /* run.warmup, run.swap_every and run.sweeps */
};

struct stage {
    double work;   /* nominal seconds, of this stage and all before it */
    bool searches; /* for the transition; the others measure it */
    bool had_tc;   /* whether the stages before it gave a transition temperature */
    char decision[DECISION_SIZE];
};

struct journal {
    struct model_text model; /* its label */
    uint64_t seed;
    struct speed speeds[BOUNDARY_COUNT]; /* as they were when the study began */
    bool shuns_tori;                     /* since the search has found that they serve this model badly */
    double budget;                       /* nominal seconds, as last asked for */
    char ending[DECISION_SIZE];          /* why there is no further stage; empty until that is known */
    int stage_count, run_count;
    struct stage stages[STUDY_MOST_STAGES];
    struct study_run runs[JOURNAL_MOST_RUNS];
};

void journal_path(const struct study_settings *study, char path[PATH_SIZE]);

/* The study's journal, or a blank one if it has none yet. Refuses one of another model or seed. */
MUST_CHECK bool journal_open(struct journal *journal, const struct study_settings *study, struct error *error);

MUST_CHECK bool journal_read(struct journal *journal, const char *path, struct error *error);

/* Through a draft, which is read back before it replaces the last. */
MUST_CHECK bool journal_write(const struct journal *journal, const char *path, struct error *error);

/* Up to the end of that stage, counted from 1; 0 for stage 0. */
static inline double journal_work(const struct journal *journal, int stage)
{
    return stage > 0 ? journal->stages[stage - 1].work : 0;
}

/* All settings of one of its runs. */
void study_run_settings(const struct study_run *run, const struct study_settings *study, struct run_settings *settings);
struct run_paths study_run_paths(const struct study_run *run, const struct study_settings *study);

#endif
