/* The verdicts on samples, and on all that rests on them. */
#ifndef TERRACE_STATS_VERDICT_H
#define TERRACE_STATS_VERDICT_H

/* By rising gravity. */
enum verdict {
    VERDICT_OK,
    VERDICT_WEAK_FIT, /* this and the next are for results of the analysis, whose samples are sound */
    VERDICT_NO_RESULT,
    VERDICT_SHORT_BLOCKS, /* under 10 autocorrelation times, or correlated with their neighbours */
    VERDICT_DRIFT,        /* the run's first blocks differ from the rest */
    VERDICT_FEW_SAMPLES,  /* under 100 independent ones, few events of unknown size, or under FEWEST_BLOCKS blocks */
    VERDICT_NO_SAMPLES,
    VERDICT_METASTABLE, /* a state or phase that matters may never have been reached */
    VERDICT_DISAGREE,   /* samples that should have one distribution do not */
    VERDICT_UNSTABLE,   /* the model has no equilibrium at this temperature */
    VERDICT_NO_OVERLAP, /* the histograms do not reach this temperature */
    VERDICT_COUNT
};

/* The word in the column `verdict`; what is wrong, as a clause; and what to do about it. */
struct verdict_row {
    const char *name, *trouble, *advice;
};
extern const struct verdict_row VERDICTS[VERDICT_COUNT];

static inline enum verdict verdict_worse(enum verdict a, enum verdict b)
{
    return b > a ? b : a;
}

/* The gravest verdict among the samples that a value rests on, traced to its runs. {0} is ok. */
struct traced_verdict {
    enum verdict kind;
    /* Borrowed from whoever filled the dataset. `file` weighs most among those with the verdict, and `other_file` is
     * one that it disagrees with. NULL where there is none. */
    const char *file, *other_file;
};

/* Of equally grave ones, the first. */
static inline struct traced_verdict traced_verdict_worse(struct traced_verdict a, struct traced_verdict b)
{
    return b.kind > a.kind ? b : a;
}

#endif
