/* Where the curves of two sizes meet, for an observable that rises with L below T_c and falls with L above it. */
#ifndef TERRACE_ANALYSIS_CROSSINGS_H
#define TERRACE_ANALYSIS_CROSSINGS_H

#include "analysis/fit/resampled.h"
#include "analysis/warnings.h"

struct crossing {
    int small, large;
    const struct curves *pair[2]; /* of those sizes */
    struct estimate temperature, value;
    double fitted; /* where the fit of the observable puts it; these run to its T_c as 1/L goes to 0 */
    enum verdict verdict;
};

/* The paper's extrapolation, T = tc + slope / L in the smaller size. It overshoots, and is only for comparison. */
struct crossing_line {
    struct estimate tc;
    double slope, chi2, q;
    int dof;
};
#define NO_CROSSING_LINE ((struct crossing_line){{NAN, NAN}, NAN, NAN, NAN, 0})

enum miss_kind { MISS_APART, MISS_UNCLEAR, MISS_TOO_COLD, MISS_TOO_WARM, MISS_KINDS };

/* The pairs that have no crossing for one reason, and the largest of them with the temperatures that it covers. */
struct miss {
    int count, small, large;
    double lowest, highest;
};

struct crossings {
    enum observable observable; /* set by the caller */
    const char *noun;           /* likewise, in the plural */
    int count;
    struct crossing of[FIT_MAX_POINTS]; /* by rising size */
    struct crossing_line line;
    struct miss misses[MISS_KINDS];
};

/* The place of the size that the one at `place` is paired with: the nearest to twice its own. -1 if all that are
 * larger are too close to it. */
int partner_of(const struct curves *sizes, int count, int place);

enum verdict verdict_of_pair(const struct curves *small, const struct curves *large, double temperature);

/* False if memory runs out. */
MUST_CHECK bool crossings_find(struct crossings *crossings, const struct curves *sizes, int count);

/* Sets each crossing's `fitted` from the fit that gave T_c, whose points are at that temperature. A rejected
 * fit sets none. */
void crossings_compare(struct crossings *crossings, const struct fit *fit, double temperature);

/* Whether the crossings from place `first` on, which must be this many, drift clearly less with ln L in their second
 * half than in their first. `sizes` and `count` are those that they were found in. */
enum { CROSSINGS_TO_CONVERGE = 3 };
bool crossings_converge(const struct crossings *crossings, int first, const struct curves *sizes, int count);

/* Why the largest pair has no crossing; MISS_KINDS if it has one, or there is no pair. */
enum miss_kind crossings_last_miss(const struct crossings *crossings);

/* Of the pairs that miss for one reason, and of all. */
void crossings_warn_of_miss(const struct crossings *crossings, enum miss_kind kind, struct warnings *warnings);
void crossings_warn_of_misses(const struct crossings *crossings, struct warnings *warnings);

#endif
