/* What one measurement of one surface gives. */
#ifndef TERRACE_MODEL_SAMPLE_H
#define TERRACE_MODEL_SAMPLE_H

struct sample {
    double energy; /* of the whole surface */
    double m;      /* (even sites - odd sites) / N */
    double phi;    /* share of sites at height 0 */
    double hbar;   /* mean height */
    double h0;     /* height of site (L/2, L/2) */
    double order2; /* mean of cos(2 pi h / 3) */
    double order3; /* mean of cos(2 pi h / 4) */
    double hsq;    /* mean of h^2 */
};

#endif
