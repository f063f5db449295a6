/* The verdicts on samples, and on all that rests on them. */
#ifndef TERRACE_STATS_VERDICT_H
#define TERRACE_STATS_VERDICT_H

/* By rising gravity. */
enum verdict {
    VERDICT_OK,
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

/* The gravest weakness among the samples that a value rests on. {0} is none. */
struct weakness {
    enum verdict verdict;
    /* Borrowed from whoever filled the dataset. `file` weighs most among those with the weakness, and `other_file` is
     * one that it disagrees with. NULL where there is none. */
    const char *file, *other_file;
};

/* Of equally grave ones, the first. */
struct weakness weakness_worse(struct weakness a, struct weakness b);

/* The files, the trouble and the advice. It holds paths, and so any bytes. */
struct weakness_text {
    char text[2048];
};
struct weakness_text weakness_text(struct weakness weakness);

#endif
