/* What one temperature of the first copy has been through, round by round and from the start of the warm-up. */
#ifndef TERRACE_SERIES_TRACE_H
#define TERRACE_SERIES_TRACE_H

#include <stdint.h>

enum { TRACE_ROOM = 1024 };

/* The energy and m are those of the surface that was last measured; a replica is named by the rung where it began. */
enum trace_column { TRACE_ENERGY, TRACE_M, TRACE_REPLICA, TRACE_COLUMNS };

/* What is not known is NaN. Holds no pointers. */
struct trace {
    double latest[TRACE_COLUMNS];
    double points[TRACE_COLUMNS][TRACE_ROOM]; /* point i is `latest` after (i + 1) * trace_stride rounds */
};

void trace_init(struct trace *trace, int replica);
void trace_end_round(struct trace *trace, int64_t rounds_ended);

int64_t trace_stride(int64_t rounds_ended);

/* At least one, since a file cannot hold none. */
int trace_length(int64_t rounds_ended);

#endif
