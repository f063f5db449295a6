/* How a long step learns that it should give up. It asks between small pieces of its work. */
#ifndef TERRACE_BASE_INTERRUPT_H
#define TERRACE_BASE_INTERRUPT_H

#include "base/error.h"

/* {0} never interrupts. */
struct interrupt {
    bool (*is_due)(void *context);
    void *context;
};

/* Fails with STATUS_STOPPED if the step should give up. Whoever made the interrupt knows why, and tells the user. */
static inline MUST_CHECK bool interrupt_check(struct interrupt interrupt, struct error *error)
{
    if (!interrupt.is_due || !interrupt.is_due(interrupt.context)) return true;
    error_set(error, STATUS_STOPPED, "interrupted");
    return false;
}

#endif
