/* What a study runs for each kind of transition, and how it sets up a single run. */
#ifndef TERRACE_STUDY_DESIGN_H
#define TERRACE_STUDY_DESIGN_H

#include "study/journal.h"

enum { SEARCH_SIZES = 3 };

struct design {
    const char *symbol;                 /* of the transition temperature */
    unsigned boundaries;                /* a bit for each that it uses, unless the user names some */
    int search_sizes[SEARCH_SIZES];     /* of tori */
    const int *sizes;                   /* rising, and then 0 */
    int smallest[BOUNDARY_COUNT];       /* that the fits take */
    int least_largest;                  /* they need the sizes up to this; in a frame alone, to twice this */
    double level, level_of_loops_apart; /* g_wind1 of a small torus at the transition, roughly */
};

const struct design *design_of(const struct model *model);

/* Those that the user has named, or else the design's; but a frame alone where that serves better. The journal may be
 * NULL. */
unsigned study_boundaries(const struct study_settings *study, const struct journal *journal);

/* The largest size that every measuring stage has, and the largest that any may have. */
int study_least_size(const struct study_settings *study, const struct journal *journal);
int study_most_size(const struct study_settings *study);

/* A run of the journal's next stage, with the fewest sweeps that give sound errors. `seconds` is about what it will
 * get, and sets its copies. */
struct study_run design_run(const struct study_settings *study, const struct journal *journal, enum boundary boundary,
                            int size, double temperature, double seconds);

/* The largest size whose least sweeps an even share of so many nominal seconds pays for; at least study_least_size.
 * A wide span of sizes fixes exponents better than long runs do. */
int design_largest_size(const struct study_settings *study, const struct journal *journal, double seconds);

/* About how many copies its runs have, all together, once it has spent that much. */
double design_copies(const struct study_settings *study, const struct journal *journal, double seconds);

/* Nominal seconds of one of its sweeps, of its files in each stage that has it, and of its warm-up. */
double run_sweep_seconds(const struct study_run *run, const struct journal *journal);
double run_upkeep_seconds(const struct study_run *run, const struct journal *journal);
double run_warmup_seconds(const struct study_run *run, const struct study_settings *study,
                          const struct journal *journal);

#endif
