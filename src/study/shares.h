/* How a study shares its work among stages, and among the sizes and boundaries of a stage. Pure arithmetic, in nominal
 * seconds. */
#ifndef TERRACE_STUDY_SHARES_H
#define TERRACE_STUDY_SHARES_H

#include <stdbool.h>

/* The work of all stages up to the next one. They grow by a factor of four to two thirds of the budget. The last
 * takes the rest, and can thus mend what the one before has begun. */
double shares_next_total(double spent, double budget);

/* Whether too little is left for a stage. */
bool shares_are_spent(double spent, double budget);

/* One size with one boundary. */
struct share {
    int size;
    double has;      /* the work so far that counts at the transition */
    double variance; /* that this leaves in the wanted result; NaN for a size that is new */
    double least;    /* it gets at least this */
    double upkeep;   /* what it costs besides, if it gets anything */
    double weight;   /* set by shares_weigh */
    double gets;     /* set by shares_divide */
};

/* For the sizes of all boundaries, each boundary's rising. Half of the work goes where it lowers the variance most,
 * which is in proportion to sqrt(variance has) (Neyman's allocation). The other half is spread evenly: the best design
 * for a given form has too few sizes to test that form. */
void shares_weigh(struct share *shares, int count);

/* Brings `has` + `gets` as near to the weights as that much work allows. Returns the work with its upkeep, which is
 * more than was offered only if the least is. */
double shares_divide(struct share *shares, int count, double work);

#endif
