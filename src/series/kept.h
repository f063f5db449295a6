/* The surfaces that a run keeps of one temperature.
 *
 * They are measured samples, picked by their number alone. The end of a round, or the first closure after it, is a
 * moment that depends on the state and would bias them. The first few copies each hold a thinned series of candidates,
 * and a result file takes evenly spaced ones from each. */
#ifndef TERRACE_SERIES_KEPT_H
#define TERRACE_SERIES_KEPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All 0 if no surfaces are wanted. */
struct kept_plan {
    int wanted, holders, each; /* so many copies give up to `each` surfaces */
    size_t sites;
};

struct kept_plan kept_plan_of(int wanted, int copies, size_t sites);

/* Consecutive surfaces. Both are NULL where there are none. */
struct kept_surfaces {
    int16_t *heights;
    int32_t (*windings)[2];
};

size_t kept_bytes(struct kept_plan plan, int count);

/* Flat ones. False if memory runs out; they must be freed then too. */
bool kept_create(struct kept_surfaces *surfaces, struct kept_plan plan, int count);
void kept_free(struct kept_surfaces surfaces);

/* Those from that index on. */
struct kept_surfaces kept_from(struct kept_plan plan, struct kept_surfaces surfaces, int index);
void kept_copy(struct kept_plan plan, struct kept_surfaces to, struct kept_surfaces from, int count);

/* The surfaces that a holder has room for. */
static inline int kept_candidates(struct kept_plan plan)
{
    return plan.wanted ? 2 * plan.each - 1 : 0;
}

/* Where a holder puts its sample of that number, from 1; nowhere if it is no candidate. */
struct kept_surfaces kept_place(struct kept_plan plan, struct kept_surfaces candidates, int64_t sample);

/* How many a result file can have, if the holder with the fewest samples has so many. */
int kept_count(struct kept_plan plan, int64_t fewest_samples);

/* Surface j of a file with `count` comes from holder j % holders, and is this candidate of one with so many samples. */
int kept_choice(struct kept_plan plan, int count, int j, int64_t samples);

#endif
