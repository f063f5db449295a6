/* The verdicts on samples, and on all that rests on them. */
#ifndef TERRACE_STATS_SOUNDNESS_H
#define TERRACE_STATS_SOUNDNESS_H

/* By rising gravity. */
enum soundness {
    SOUND,
    UNSOUND_SHORT_BLOCKS, /* under 10 autocorrelation times, or correlated with their neighbours */
    UNSOUND_DRIFT,        /* the run's first blocks differ from the rest */
    UNSOUND_FEW_SAMPLES,  /* under 100 independent ones, or under FEWEST_BLOCKS blocks */
    UNSOUND_NO_SAMPLES,
    UNSOUND_METASTABLE, /* a phase that matters may never have been reached */
    UNSOUND_DISAGREE,   /* samples that should have one distribution do not */
    UNSOUND_NO_OVERLAP, /* the histograms do not reach this temperature */
    SOUNDNESS_COUNT
};

/* The word in the column `verdict`; what is wrong, as a clause; and what to do about it. */
const char *soundness_name(enum soundness soundness);
const char *soundness_trouble(enum soundness soundness);
const char *soundness_advice(enum soundness soundness);

/* The gravest weakness among the samples that a value rests on. {0} is none. */
struct doubt {
    enum soundness soundness;
    /* Borrowed from whoever filled the pool. `file` weighs most among those with the weakness, and `other_file` is one
     * that it disagrees with. NULL where there is none. */
    const char *file, *other_file;
};

/* Of equally grave ones, the first. */
struct doubt doubt_worse(struct doubt a, struct doubt b);

/* The files, the trouble and the advice. It holds paths, and so any bytes. */
struct doubt_text {
    char text[2048];
};
struct doubt_text doubt_text(struct doubt doubt);

#endif
