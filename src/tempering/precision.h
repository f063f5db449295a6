/* Running to a precision. A run is judged when each copy has measured 4, 5, 6 or 7 times a power of two rounds, so the
 * moment of its end follows from its samples alone, and is at most a quarter later than need be. */
#ifndef TERRACE_TEMPERING_PRECISION_H
#define TERRACE_TEMPERING_PRECISION_H

#include "tempering/pooling.h"

/* The first such count of rounds, over all copies, that is at least `rounds`. */
int64_t precision_next_check(const struct progress *progress, double rounds);

struct precision_state {
    double relative_error; /* the largest among the temperatures; INFINITY if one has none */
    enum verdict verdict;  /* the gravest among them */
};

/* Collective. Refuses an observable that some of the samples lack. */
MUST_CHECK bool precision_judge(struct pooling *pooling, const struct run_header *header, struct precision_state *state,
                                struct error *error);

#endif
