/* A series of any length in bounded room. Of the items 1, 2, 3, ... it holds the multiples of a stride. When they would
 * fill the room, which is even, every other one goes and the stride doubles. So what it holds follows from the count of
 * items alone, and an extended run holds what an unbroken one does. */
#ifndef TERRACE_SERIES_THINNING_H
#define TERRACE_SERIES_THINNING_H

#include <stdint.h>
#include <string.h>

static inline int64_t thinning_stride(int64_t items, int room)
{
    int64_t stride = 1;
    while (items / stride >= room) stride *= 2;
    return stride;
}

/* Less than `room`, and at least half of it once there have been that many items. */
static inline int thinning_count(int64_t items, int room)
{
    return (int)(items / thinning_stride(items, room));
}

/* Where to put the item of that number, in an array of room - 1; NULL if it is not to be held. Places that fall free
 * are zeroed. */
static inline void *thinning_place(void *array, size_t size, int room, int64_t item)
{
    const int64_t stride = thinning_stride(item, room);
    char *bytes = array;
    if (item & (stride - 1)) return NULL;
    if (item > 1 && stride > thinning_stride(item - 1, room)) {
        const size_t half = (size_t)room / 2;
        for (size_t i = 0; i + 1 < half; i++) memcpy(bytes + i * size, bytes + (2 * i + 1) * size, size);
        memset(bytes + half * size, 0, (half - 1) * size);
    }
    return bytes + (size_t)(item / stride - 1) * size;
}

#endif
