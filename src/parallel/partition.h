/* Which rank holds which of a run's surfaces. Surface c K + k is copy c at the k-th of K temperatures, and each rank
 * holds a contiguous range of them. The last ranks hold none if there are too few. */
#ifndef TERRACE_PARALLEL_PARTITION_H
#define TERRACE_PARALLEL_PARTITION_H

#include <stdint.h>

struct partition {
    int unit;  /* surfaces that stay together: a whole copy, or 1 */
    int units; /* in all */
    int ranks; /* that hold any */
};

/* A copy on one rank swaps without messages and waits for nobody, which is worth an eighth more work. */
static inline struct partition partition_of(int copies, int temperatures, int ranks)
{
    const int surfaces = copies * temperatures;
    const int64_t most_if_whole = (int64_t)((copies + ranks - 1) / ranks) * temperatures;
    const int64_t most_if_split = (surfaces + ranks - 1) / ranks;
    const int unit = 8 * most_if_whole <= 9 * most_if_split ? temperatures : 1, units = surfaces / unit;
    return (struct partition){unit, units, ranks < units ? ranks : units};
}

/* A rank's range ends at the first surface of the next. */
static inline int partition_first(struct partition partition, int rank)
{
    const int64_t before = rank < partition.ranks ? rank : partition.ranks;
    return (int)(before * partition.units / partition.ranks) * partition.unit;
}

static inline int partition_owner(struct partition partition, int surface)
{
    return (int)(((int64_t)(surface / partition.unit + 1) * partition.ranks - 1) / partition.units);
}

/* The surfaces of the busiest rank. */
static inline int partition_most(struct partition partition)
{
    return (partition.units + partition.ranks - 1) / partition.ranks * partition.unit;
}

#endif
