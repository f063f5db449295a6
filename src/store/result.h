/* Reading result files. None of this starts MPI, and all of it is safe while a job renews the files. */
#ifndef TERRACE_STORE_RESULT_H
#define TERRACE_STORE_RESULT_H

#include "series/trace.h"
#include "stats/record.h"
#include "stats/verdict.h"
#include "update/update.h"

/* How the replicas of all copies have moved at one temperature since the warm-up ended. */
struct traffic {
    int64_t swaps_tried, swaps_accepted; /* with the next warmer temperature */
    int64_t rising, falling; /* rounds with a replica whose last end of the ladder was the cold one; the warm one */
    int64_t round_trips;     /* cold end to warm end and back; counted at the coldest temperature */
};

/* One temperature of a run. */
struct result_rung {
    double temperature;      /* as used, after any tuning */
    double sweeps_per_round; /* after evening out the work */
    struct traffic traffic;
    struct record *record; /* NULL in an outline; see records.h */
};

struct progress {
    int64_t warmup_rounds, warmup_rounds_wanted;
    int64_t rounds, rounds_wanted; /* measured, by all copies together; with run.precision, wanted as far as is known */
    int64_t copies;
    double
        precision_reached;   /* the relative error, if it was judged after the last round and all was ok; or INFINITY */
    enum verdict blocked_by; /* what alone keeps the run from its precision; it then wants all of run.sweeps */
    bool complete;           /* all rounds are played, with samples or without */
    double wall_seconds, cpu_seconds; /* over all starts; CPU time over all ranks too */
    double waiting_share;             /* of the ranks' time */
    double rank_seconds;              /* wall time, summed over the ranks that took part */
    double round_sweeps;              /* sweeps in a round before evening out; times `rounds` it gives sweeps done */
    double seconds_per_round;         /* wall time, lately; 0 if not yet known */
    int64_t ranks;                    /* that took part in the latest start */
};

static inline double progress_rounds_left(const struct progress *progress)
{
    return (double)(progress->warmup_rounds_wanted - progress->warmup_rounds) +
           (double)(progress->rounds_wanted - progress->rounds);
}

static inline double progress_share_done(const struct progress *progress)
{
    const double done = (double)progress->warmup_rounds + (double)progress->rounds;
    return progress->complete ? 1 : done > 0 ? done / (done + progress_rounds_left(progress)) : 0;
}

/* For a blocked run: the verdict, what it means, and its cure. */
struct blockage_text {
    char text[768];
};
struct blockage_text progress_blockage(const struct progress *progress);

#define NO_SAMPLES_TEXT "run.sweeps is used up without a single sample; raise it, or start anew with another run.update"

struct result {
    char *path;
    char *settings_text;
    uint64_t id, seed;
    int stage; /* of the study that began it; 0 for none */
    struct model model;
    enum update update;
    struct progress progress;
    double discard; /* the share of the run, from its start, that readers of its records leave out; set by the caller */
    int rung_count;
    struct result_rung *rungs; /* by rising temperature */
};

/* Reads the outline: all but histograms, surfaces and traces. A file that is damaged, foreign or of a newer format is
 * named as such in the error. */
MUST_CHECK bool result_read(struct result *result, const char *path, struct error *error);
void result_free(struct result *result);

/* The last closed surface at one temperature, into heights[L][L]. The winding (Wx, Wy) is 0 in a frame. */
MUST_CHECK bool result_read_surface(const struct result *result, int rung, int16_t *heights, int32_t winding[2],
                                    struct error *error);

/* Whether any temperature has a sample. */
MUST_CHECK bool result_has_samples(const struct result *result, bool *has_samples, struct error *error);

/* The traces of all temperatures, into traces[rung_count], and the rounds that they cover, warm-up included. */
MUST_CHECK bool result_read_traces(const struct result *result, struct trace *traces, int64_t *rounds,
                                   struct error *error);

/* What a command that is given a directory looks for, and what it passes over. */
#define RESULT_SUFFIX ".h5"
#define CHECKPOINT_SUFFIX ".checkpoint.h5"
#define JOURNAL_SUFFIX ".study"
bool result_is_name(const char *name);

#endif
