/* How a run tells the user what it is doing. It is called on rank 0 only. */
#ifndef TERRACE_TEMPERING_OBSERVER_H
#define TERRACE_TEMPERING_OBSERVER_H

#include "store/state.h"

struct observer {
    void (*note)(void *context, const char *format, ...) PRINTF_LIKE(2, 3);
    void (*progress)(void *context, const struct run_header *header); /* about ten times a second */
    void *context;
};

#endif
