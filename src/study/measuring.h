/* The runs of a stage that measures: which sizes it has, which runs it begins or lengthens, and by how much. */
#ifndef TERRACE_STUDY_MEASURING_H
#define TERRACE_STUDY_MEASURING_H

#include "study/journal.h"
#include "study/target.h"

/* Of all boundaries together, and so also the most runs that a stage begins. */
enum { MEASURING_MOST_SIZES = 64 };

struct measuring {
    const struct study_settings *study;
    struct target target;
    const struct model_analysis *model; /* of all runs so far */
    const struct curves *torus;         /* the largest */
    double temperature, error;          /* of the transition, as far as it is known */
    double total;                       /* nominal seconds that the study is to have spent after this stage */
};

struct measuring_done {
    double work; /* nominal seconds; 0 if nothing is worth doing, and the journal is as it was */
    int largest;
    int moved;      /* sizes whose run no longer serves, for its temperature or its copies */
    int lengthened; /* runs with a bad verdict */
};

/* Changes the journal's runs for its next stage, which the caller then adds. */
struct measuring_done measuring_plan(struct journal *journal, const struct measuring *plan);

#endif
