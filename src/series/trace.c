#include "series/trace.h"

#include <math.h>

#include "series/thinning.h"

void trace_init(struct trace *trace, int replica)
{
    for (int column = 0; column < TRACE_COLUMNS; column++) {
        trace->latest[column] = NAN;
        for (int i = 0; i < TRACE_ROOM; i++) trace->points[column][i] = NAN;
    }
    trace->latest[TRACE_REPLICA] = replica;
}

void trace_end_round(struct trace *trace, int64_t rounds_ended)
{
    for (int column = 0; column < TRACE_COLUMNS; column++) {
        double *point = thinning_place(trace->points[column], sizeof(double), TRACE_ROOM, rounds_ended);
        if (!point) return;
        *point = trace->latest[column];
    }
}

int64_t trace_stride(int64_t rounds_ended)
{
    return thinning_stride(rounds_ended, TRACE_ROOM);
}

int trace_length(int64_t rounds_ended)
{
    return rounds_ended > 0 ? thinning_count(rounds_ended, TRACE_ROOM) : 1;
}
