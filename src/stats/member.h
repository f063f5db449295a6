/* What a dataset remembers of each record in it: whose it is, its verdict, and enough to compare it with another.
 *
 * Two records are compared in the ensemble p1 p2 / (p1 + p2), where their distributions overlap (Bennett, J. Comput.
 * Phys. 22, 245). Either reaches it with weights between 0 and 1, so no tail of a histogram decides. At equal
 * temperatures all weights are equal, and plain means are compared. */
#ifndef TERRACE_STATS_MEMBER_H
#define TERRACE_STATS_MEMBER_H

#include "stats/estimates.h"

struct member {
    const char *file; /* borrowed; the records of a run share one pointer */
    double temperature, samples, independent, energy;
    double reach;                   /* the farthest 1/T to compare with; set by the caller */
    double event_energy;            /* that of a lone site, or of a winding if that is more; likewise */
    double rare_error[VALUE_COUNT]; /* of a value that rests on few events; else 0 */
    enum verdict verdict;
    int bin_count;
    struct member_bin *bins;
};

/* False if memory runs out. The record must have samples in two blocks. */
bool member_create(struct member *member, const struct record *record, const char *file, double temperature,
                   const struct estimates *estimates);
void member_free(struct member *member);

/* `pairs` is the number of pairs that are tested in all. */
bool members_agree(const struct member *a, const struct member *b, int pairs);

#endif
