/* Whether the copies of a run agree: a one-way analysis of variance, which sets the scatter between their groups
 * against that between the blocks of each group. */
#ifndef TERRACE_STATS_ANOVA_H
#define TERRACE_STATS_ANOVA_H

#include <stdbool.h>

/* One quantity in one block that has samples. */
struct block_sum {
    int group; /* below RECORD_MOST_GROUPS */
    double samples, sum;
};

/* False if the groups differ, or the even from the odd ones, by more than chance gives once in 10^5 times. The blocks
 * are in order of time. Too few of them to tell count as agreement. */
bool groups_agree(const struct block_sum *blocks, int count);

#endif
