/* Which form each quantity is fitted with, and how that is varied. docs/analysis.md gives the reasons. */
#ifndef TERRACE_ANALYSIS_ANSATZ_H
#define TERRACE_ANALYSIS_ANSATZ_H

#include "analysis/fit.h"
#include "analysis/quantity.h"

/* The whole analysis, T_c included, is done once for each of these. */
enum variation {
    VARIATION_NONE,
    VARIATION_SIZES,      /* without the smallest sizes */
    VARIATION_NEXT_ORDER, /* what the form leaves out */
    VARIATION_LEADING,    /* another leading correction */
    VARIATION_COUNT
};

struct ansatz_choice {
    enum quantity quantity;
    enum variation variation;
    int size_count;
    bool paper;  /* the paper's form in place of the fuller one, which then becomes VARIATION_LEADING */
    double span; /* the largest size over the smallest */
};

/* From the omega of a CORRECTION_POWER the caller must still subtract x: see ansatz_rim. */
struct ansatz ansatz_choose(struct ansatz_choice choice);

/* The observable whose decay L^-x makes the rim's share of this quantity's observable L^(x - 1). */
enum observable ansatz_rim(enum quantity quantity);

struct ansatz ansatz_of_paper(enum quantity quantity);

/* A logarithm where the paper has a power and the reverse, with as many parameters. False if the quantity has none. */
bool ansatz_of_rival(enum quantity quantity, struct ansatz *ansatz);

#endif
