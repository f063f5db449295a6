/* Finding the temperature at which the form of Kosterlitz and Thouless holds, or else on which side of the data it is.
 */
#ifndef TERRACE_ANALYSIS_FIT_KT_SEARCH_H
#define TERRACE_ANALYSIS_FIT_KT_SEARCH_H

#include "analysis/fit/kt_fit.h"

/* Fewer sizes, or a shorter span, cannot tell a logarithm from a constant. On a smaller torus L^-4 is not small. */
enum { KT_FEWEST_SIZES = 5, KT_LEAST_SPAN = 4, KT_SMALLEST_SIZE = 6 };

/* What the search saw. Each is NaN if there is none. */
struct kt_bracket {
    double coldest, warmest; /* of the temperatures that enough sizes cover */
    double smooth, rough;    /* of those, the warmest that is clearly below T_R, and the coldest clearly above it */
};

/* Whether there are enough sizes for the form, whatever their temperatures. */
bool kt_sizes_suffice(const struct curves *sizes, int count);

/* Sets the fit's temperature to one where dT vanishes, and solves it there. It leaves out small sizes for as long as
 * they spoil the fit. False if no covered temperature will do. */
bool kt_search(struct kt_fit *fit, const struct curves *sizes, int count, struct kt_bracket *bracket);

/* The next size after this one that the fit takes, or 0. */
int kt_next_size(const struct kt_fit *fit, const struct curves *sizes, int count, int size);

#endif
