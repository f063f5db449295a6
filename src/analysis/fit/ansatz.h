/* Which ansatz each quantity is fitted with, and how that is varied. docs/analysis.md gives the reasons. */
#ifndef TERRACE_ANALYSIS_FIT_ANSATZ_H
#define TERRACE_ANALYSIS_FIT_ANSATZ_H

#include "analysis/quantity.h"

/* The whole analysis, T_c included, is done once for each of these. How far results move is their systematic error. */
enum variation {
    VARIATION_NONE,
    VARIATION_SIZES,      /* without the smallest sizes */
    VARIATION_NEXT_ORDER, /* a term that the ansatz leaves out */
    VARIATION_LEADING,    /* another leading correction */
    VARIATION_COUNT
};

/* VARIATION_SIZES raises the smallest size by at least this factor. */
#define SIZE_FACTOR 1.4

struct ansatz_choice {
    enum quantity quantity;
    enum variation variation;
    int size_count;
    bool paper;  /* the paper's ansatz in place of the fuller one, which then becomes VARIATION_LEADING */
    double span; /* the largest size over the smallest */
};

/* The omega of a CORRECTION_POWER is given as if x were 0; the caller subtracts the x that it measures. */
struct ansatz ansatz_choose(struct ansatz_choice choice);

struct ansatz ansatz_of_paper(enum quantity quantity);

/* A logarithm where the paper has a power and the reverse, with as many parameters. False if the quantity has none. */
bool ansatz_of_rival(enum quantity quantity, struct ansatz *ansatz);

#endif
