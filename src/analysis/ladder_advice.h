/* What a run's swaps say about its ladder. A pair is named by its colder rung. */
#ifndef TERRACE_ANALYSIS_LADDER_ADVICE_H
#define TERRACE_ANALYSIS_LADDER_ADVICE_H

#include "store/result.h"

/* A rate from fewer tries is uncertain by more than 0.05. */
enum { ADVICE_LEAST_TRIES = 100 };

/* Round trips per unit of work go as s² a / (1 - a), where a = erfc(s / 2) is the swap rate. That peaks near here. */
#define ADVICE_BEST_RATE 0.4

struct ladder_advice {
    int64_t fewest_tries; /* of any pair */
    int weakest;          /* the pair with the lowest rate */
    bool is_bottleneck;   /* its rate is well below what even spacing would give, and not by chance */
    bool is_broken;       /* a pair never swapped, so that `length` is only a lower bound */
    double length;        /* the sum of the pairs' distances (tempering/ladder.h) */
};

/* NaN before the first try. */
double traffic_swap_rate(const struct traffic *traffic);

/* These need at least two rungs. */
struct ladder_advice ladder_advise(const struct result *run);

/* The rate of every pair if `count` temperatures were spaced evenly, and the fewest temperatures that reach a rate. */
double ladder_advice_rate(const struct ladder_advice *advice, int count);
double ladder_advice_count(const struct ladder_advice *advice, double rate);

/* Lays that many between the run's ends for equal rates, with no more digits than their gaps call for. */
MUST_CHECK bool ladder_propose(const struct result *run, int count, double *temperatures, struct error *error);

#endif
