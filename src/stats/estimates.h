/* What one record says about its own temperature, and how far that can be trusted. */
#ifndef TERRACE_STATS_ESTIMATES_H
#define TERRACE_STATS_ESTIMATES_H

#include "model/phases.h"
#include "stats/jackknife.h"
#include "stats/moments.h"
#include "stats/verdict.h"

/* With this many independent samples for each copy in a block, even RECORD_BLOCKS blocks are comfortably long. */
enum { ENOUGH_INDEPENDENT_SAMPLES = 1000 };

/* An error from n blocks is itself uncertain by 1 / sqrt(2 (n - 1)). */
enum { FEWEST_BLOCKS = 16 };

/* With fewer, nothing shows whether copies drift or agree. */
enum { FEWEST_ROUNDS = 4, FEWEST_STRETCHES = 2 };

struct estimates {
    struct estimate of[OBS_COUNT];
    bool is_rare[OBS_COUNT]; /* it rests on few events, or none */
    double samples, copies_in_block;
    /* Integrated autocorrelation times, in samples: 1/2 for independent ones, NaN for a constant. They come from the
     * scatter of the blocks, so they are lower bounds unless the record is sound. */
    double tauint_e, tauint_m;
    /* samples / (2 tauint), for the longest of these times and those of wind0 and wind1; at most `samples`; NaN without
     * errors */
    double independent;
    enum verdict verdict;
    bool drifts;              /* even if the verdict is a graver one, to which a drift can lead */
    bool is_frozen, is_stuck; /* as in struct phase_signs: the rest of the ladder has a say in what follows */
};

/* Values come from all samples, errors from the jackknife over blocks, or from rare_events.h where that gives more.
 * Errors are NaN unless two blocks have samples. */
struct estimates record_estimates(const struct record *record, const struct model *model, double temperature);

/* What run.precision is held against. It is infinite for a value that has no error, and for windings that rest on few
 * events. */
double estimates_relative_error(const struct estimates *estimates, enum observable observable);

struct phase_signs estimates_phase_signs(const struct estimates *estimates, bool moves_layers);

/* The verdict, given phase_may_be_missed at its temperature, phases_mix_freely at the ladder's warmest, and the round
 * trips that have brought it what is found there. */
enum verdict verdict_in_ladder(enum verdict verdict, bool may_miss_phase, bool warmest_mixes, double round_trips);

#endif
