#include "study/shares.h"

#include <math.h>

static const double LAST_BUT_ONE = 2.0 / 3, GROWTH = 4;

/* Less than this would go into the upkeep of the runs. */
static const double LEAST_TOTAL = 4;

/* A stage, or a run's part in one, that adds less than this share is not worth its upkeep. */
static const double LEAST_GAIN = 0.15;

/* Smaller sizes get less, as the square of the size: more samples there only show corrections that the fits lack. */
static const double FULL_SIZE = 11;

static const double EVEN_PART = 0.5;

double shares_next_total(double spent, double budget)
{
    double total = LAST_BUT_ONE * budget;
    if (total < (1 + LEAST_GAIN) * spent) return budget;
    while (total / GROWTH >= fmax(LEAST_TOTAL, 2 * spent)) total /= GROWTH;
    return total;
}

bool shares_are_spent(double spent, double budget)
{
    return spent > 0.97 * budget;
}

static double even_weight(const struct share *share)
{
    return fmin(pow(share->size / FULL_SIZE, 2), 1);
}

void shares_weigh(struct share *shares, int count)
{
    double even = 0, best = 0;
    for (struct share *share = shares; share < shares + count; share++) {
        /* A new size is the largest of its boundary, and takes the place of the one before it. */
        const double inherited = share > shares && share[-1].size < share->size ? share[-1].weight : 0;
        share->weight = isnan(share->variance) ? inherited : even_weight(share) * sqrt(share->variance * share->has);
        even += even_weight(share);
        best += share->weight;
    }
    for (struct share *share = shares; share < shares + count; share++)
        share->weight = EVEN_PART * even_weight(share) / even + (best > 0 ? (1 - EVEN_PART) * share->weight / best : 0);
}

static double fill_to(struct share *shares, int count, double total)
{
    double work = 0;
    for (struct share *share = shares; share < shares + count; share++) {
        const double lack = total * share->weight - share->has;
        share->gets = fmax(lack > fmax(LEAST_GAIN * share->has, share->upkeep) ? lack : 0, share->least);
        work += share->gets > 0 ? share->gets + share->upkeep : 0;
    }
    return work;
}

double shares_divide(struct share *shares, int count, double work)
{
    double low = 0, high = 1;
    while (fill_to(shares, count, high) <= work) high *= 2;
    while (high - low > 1e-6 * high && high > 1e-9) {
        const double middle = (low + high) / 2;
        *(fill_to(shares, count, middle) <= work ? &low : &high) = middle;
    }
    return fill_to(shares, count, low);
}
